/* Start-up, console and timer of a Cortex-M4. main()'s result goes to the debugger. */
#include "board.h"

#include <stdbool.h>
#include <string.h>

// NOLINTBEGIN(performance-no-int-to-ptr): registers have fixed addresses
#define COPROCESSOR_ACCESS (*(volatile uint32_t *)0xE000ED88)
#define TIMER_CONTROL (*(volatile uint32_t *)0xE000E010)
#define TIMER_RELOAD (*(volatile uint32_t *)0xE000E014)
#define TIMER_VALUE (*(volatile uint32_t *)0xE000E018)
// NOLINTEND(performance-no-int-to-ptr)

enum { FPU_ON = 0xF << 20, TIMER_ON_CPU_CLOCK = 5, TIMER_MASK = 0xFFFFFF };
enum { INSTRUCTIONS_A_TICK = 40 }; /* The clock has 25 MHz. */
enum { SYS_WRITE0 = 0x04, SYS_EXIT = 0x18, EXIT_DONE = 0x20026, EXIT_FAILED = 0x20023 };
enum { UNUSED_STACK = 0xA5 };

extern uint8_t data_image[], data_start[], data_end[], bss_end[], stack_top[]; /* from mps2.ld */

int main(void);
void board_reset(void);

static size_t distance(const volatile void *from, const volatile void *to)
{
    return (uintptr_t)to - (uintptr_t)from;
}

static void call_debugger(uintptr_t operation, uintptr_t argument)
{
#ifdef __arm__
    register uintptr_t r0 __asm__("r0") = operation;
    register uintptr_t r1 __asm__("r1") = argument;
    __asm__ volatile("bkpt 0xAB" : "+r"(r0) : "r"(r1) : "memory");
#else /* A linter reads this file for another processor. */
    (void)operation;
    (void)argument;
#endif
}

static void stop(bool done)
{
    for (;;) {
        call_debugger(SYS_EXIT, done ? EXIT_DONE : EXIT_FAILED);
    }
}

static void fault(void)
{
    board_print("fault\n");
    stop(false);
}

void board_reset(void)
{
    COPROCESSOR_ACCESS |= FPU_ON;
    __asm__ volatile("dsb\n isb" ::: "memory");
    memcpy(data_start, data_image, distance(data_start, data_end));
    memset(data_end, 0, distance(data_end, bss_end));
    const size_t below_this_frame = distance(bss_end, __builtin_frame_address(0)) - 64;
    memset(bss_end, UNUSED_STACK, below_this_frame);
    TIMER_RELOAD = TIMER_MASK;
    TIMER_CONTROL = TIMER_ON_CPU_CLOCK;
    stop(main() == 0);
}

__attribute__((section(".vectors"), used)) static const struct {
    void *stack;
    void (*handlers[3])(void); /* reset, NMI and hard fault */
} vectors = {stack_top, {board_reset, fault, fault}};

void board_print(const char *text)
{
    call_debugger(SYS_WRITE0, (uintptr_t)text);
}

void board_start_counting(void)
{
    TIMER_VALUE = 0;
}

uint32_t board_instructions(void)
{
    return INSTRUCTIONS_A_TICK * (-TIMER_VALUE & TIMER_MASK); /* It counts down. */
}

size_t board_flash(void)
{
    return distance(&vectors, data_image) + distance(data_start, data_end);
}

size_t board_static_ram(void)
{
    return distance(data_start, bss_end);
}

size_t board_stack(void)
{
    const volatile uint8_t *deepest = bss_end;
    while (*deepest == UNUSED_STACK) {
        ++deepest;
    }
    return distance(deepest, stack_top);
}
