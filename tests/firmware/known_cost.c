/* A job whose instructions and stack are known, to check the board's meter against. */
#include "board.h"

static struct {
    uint32_t turns, stack_bytes;
} wanted;

static void job(void)
{
    uint32_t turns = wanted.turns;
    __asm__ volatile("sub sp, %1\n str %0, [sp]\n add sp, %1\n"
                     "1: vadd.f64 d0, d0, d0\n subs %0, #1\n bne 1b"
                     : "+r"(turns)
                     : "r"(wanted.stack_bytes)
                     : "d0", "cc", "memory");
    if (!wanted.stack_bytes)
        __builtin_trap();
}

int main(void)
{
    while (host_read(&wanted, sizeof wanted)) {
        const cost taken = measure(job);
        host_write((uint64_t[]){taken.instructions, taken.stack_bytes}, 2 * sizeof(uint64_t));
    }
    return 0;
}
