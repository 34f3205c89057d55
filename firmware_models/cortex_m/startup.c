/* From reset to main. */
#include <string.h>

#include "board.h"

#define CPACR (*(volatile uint32_t *)0xE000ED88) /* the coprocessor access control register */
#define FPU_FULL_ACCESS (0xFu << 20)
#define MPU ((volatile protection_unit *)0xE000ED94)

typedef struct {
    uint32_t control, region, base, attributes;
} protection_unit;

enum { ENABLE = 1, ALLOW_THE_REST = 4, GUARD_BITS = 20 };

extern char stack_bottom[], stack_top[], data_start[], data_end[], data_in_flash[], bss_start[], bss_end[];

int main(void);

/* The board ignores a write below its RAM; this makes it a fault. */
static void guard_the_stack(void)
{
    MPU->region = 0;
    MPU->base = (uintptr_t)stack_bottom - (1u << GUARD_BITS);
    MPU->attributes = (GUARD_BITS - 1) << 1 | ENABLE; /* no access */
    MPU->control = ALLOW_THE_REST | ENABLE;
}

void reset(void)
{
    guard_the_stack();
    CPACR |= FPU_FULL_ACCESS;
    __asm__ volatile("dsb\n isb" ::: "memory");
    memcpy(data_start, data_in_flash, (size_t)(data_end - data_start));
    memset(bss_start, 0, (size_t)(bss_end - bss_start));
    host_exit(main() ? "main failed" : NULL);
}

static void fault(void)
{
    host_exit("the processor took a fault");
}

/* No interrupt is enabled, and every other fault becomes a HardFault. */
__attribute__((section(".vectors"), used)) static const struct {
    char *stack;
    void (*reset)(void), (*nmi)(void), (*hard_fault)(void);
} vectors = {stack_top, reset, fault, fault};
