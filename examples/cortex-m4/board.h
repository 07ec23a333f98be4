/* What the firmware needs of the board. Replace board.c and mps2.ld to move to another. */
#ifndef EXAMPLE_BOARD_H
#define EXAMPLE_BOARD_H

#include <stddef.h>
#include <stdint.h>

/* Writes to the debugger's console. */
void board_print(const char *text);

void board_start_counting(void);

/* The instructions since then, in steps of 40. Only QEMU's timer keeps in step with them. */
uint32_t board_instructions(void);

/* In bytes: the whole image, the static data, and the deepest that the stack has been. */
size_t board_flash(void);
size_t board_static_ram(void);
size_t board_stack(void);

#endif
