// The little that depends on the chip.
#ifndef BOARD_H
#define BOARD_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

// Writes to the debugger's console. It fits `mbus_write_callback`.
bool board_write(void *context, const uint8_t *bytes, size_t len);

// The program, which the board runs after a reset.
bool run(void);

#endif
