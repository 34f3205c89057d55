/* What a program on the emulated board can use: two files of the host, and a meter. */
#ifndef BOARD_H
#define BOARD_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* From "input" in the emulator's folder. False at its end; an item that is cut short is fatal. */
bool host_read(void *item, size_t size);
/* To "output" in the same folder. */
void host_write(const void *item, size_t size);
/* Ends the emulator with status 0, or, given a complaint, prints that and ends it with status 1. */
__attribute__((noreturn)) void host_exit(const char *complaint);

typedef struct {
    uint64_t instructions; /* to within 40, and only under qemu's -icount shift=0 */
    uint32_t stack_bytes;
} cost;

cost measure(void (*job)(void));

#endif
