// A Cortex-M under QEMU or a debugger, without a C library. Replace it with your chip's start-up code.
#include "board.h"

enum { SYS_WRITEC = 0x03, SYS_EXIT = 0x18, EXIT_GOOD = 0x20026, EXIT_BAD = 0x20023 };

static void semihost(uint32_t operation, uintptr_t argument) {
    __asm__ volatile("mov r0, %0\n mov r1, %1\n bkpt 0xAB"
                     :
                     : "r"(operation), "r"(argument)
                     : "r0", "r1", "memory");
}

bool board_write(void *context, const uint8_t *bytes, size_t len) {
    (void)context;
    for (size_t i = 0; i < len; i++) {
        semihost(SYS_WRITEC, (uintptr_t)&bytes[i]);
    }
    return true;
}

// The library calls this if it finds a bug in itself. It needs nothing else from a C library.
void abort(void) {
    for (;;) {
        semihost(SYS_EXIT, EXIT_BAD);
    }
}

// board.ld makes sure that there are no static variables to set up.
void reset(void) { semihost(SYS_EXIT, run() ? EXIT_GOOD : EXIT_BAD); }

// Reset, NMI and hard fault.
__attribute__((section(".vectors"), used)) static void (*const VECTORS[])(void) = {reset, abort, abort};
