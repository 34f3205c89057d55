/* The host's files and exit status, by Arm semihosting: a breakpoint that the emulator or a debugger serves. */
#include <string.h>

#include "board.h"

enum { SYS_OPEN = 0x01, SYS_WRITE0 = 0x04, SYS_WRITE = 0x05, SYS_READ = 0x06, SYS_EXIT = 0x18 };
enum { READ_BINARY = 1, WRITE_BINARY = 5, NO_FILE = -1 };
enum { APPLICATION_EXIT = 0x20026, RUN_TIME_ERROR = 0x20023 };

static int call(int operation, const void *argument)
{
    register int r0 __asm__("r0") = operation;
    register const void *r1 __asm__("r1") = argument;
    __asm__ volatile("bkpt 0xAB" : "+r"(r0) : "r"(r1) : "memory");
    return r0;
}

static uintptr_t opened(int *file, const char *name, uintptr_t mode)
{
    if (*file == NO_FILE)
        *file = call(SYS_OPEN, (uintptr_t[]){(uintptr_t)name, mode, strlen(name)});
    if (*file == NO_FILE)
        host_exit("cannot open the input or the output");
    return (uintptr_t)*file;
}

bool host_read(void *item, size_t size)
{
    static int file = NO_FILE;
    const int unread = call(SYS_READ, (uintptr_t[]){opened(&file, "input", READ_BINARY), (uintptr_t)item, size});
    if (unread && (size_t)unread != size)
        host_exit("the input is cut short");
    return !unread;
}

void host_write(const void *item, size_t size)
{
    static int file = NO_FILE;
    if (call(SYS_WRITE, (uintptr_t[]){opened(&file, "output", WRITE_BINARY), (uintptr_t)item, size}))
        host_exit("cannot write the output");
}

void host_exit(const char *complaint)
{
    if (complaint)
        call(SYS_WRITE0, complaint);
    for (;;)
        call(SYS_EXIT, (const void *)(complaint ? RUN_TIME_ERROR : APPLICATION_EXIT));
}
