/* The instructions and the stack that a job takes.
 *
 * qemu models no cycles. With -icount shift=0 its clock advances by 1 ns for each instruction, so
 * the board's 25 MHz timer counts them in forties. It wraps after 1.7e11.
 */
#include "board.h"

typedef struct {
    uint32_t control, value, reload;
} down_counter;

#define TIMER ((volatile down_counter *)0x40000000)
#define PAINT 0xA5C3A5C3u

enum { ENABLE = 1, INSTRUCTIONS_PER_TICK = 40 };

extern volatile uint32_t stack_bottom[];

cost measure(void (*job)(void))
{
    volatile uint32_t *top, *word;
    __asm__ volatile("mov %0, sp" : "=r"(top));
    for (word = stack_bottom; word < top; word++)
        *word = PAINT;

    TIMER->reload = UINT32_MAX;
    TIMER->value = UINT32_MAX;
    TIMER->control = ENABLE;
    const uint32_t before = TIMER->value;
    job();
    const uint32_t ticks = before - TIMER->value;

    for (word = stack_bottom; word < top && *word == PAINT;)
        word++;
    return (cost){(uint64_t)ticks * INSTRUCTIONS_PER_TICK, (uint32_t)(top - word) * sizeof *word};
}
