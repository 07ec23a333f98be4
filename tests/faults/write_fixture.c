/* write_fixture FILE: stores the loop of test_stored.c in today's format, after 2000 steps. */
#include "loop.h"

#include <stdio.h>
#include <stdlib.h>

enum { ROOM = 16384 };

int main(int argc, char **argv)
{
    static uint8_t bytes[ROOM];
    loop self;
    size_t size = 0;
    sofo_controller *controller = NULL;
    const bool saved =
        argc == 2 && sofo_create(LOOP_INPUTS, LOOP_OUTPUTS, &controller) == SOFO_OK &&
        loop_start(&self, loop_stored_design(), controller) == SOFO_OK &&
        loop_run(&self, 2000) == SOFO_OK && sofo_checkpoint_size(controller, &size) == SOFO_OK &&
        sofo_checkpoint_save(controller, bytes, ROOM) == SOFO_OK;
    sofo_destroy(controller);
    FILE *const file = saved ? fopen(argv[1], "wb") : NULL;
    const bool written = file != NULL && fwrite(bytes, 1, size, file) == size;
    if (file == NULL || fclose(file) != 0 || !written) {
        (void)fputs("write_fixture FILE: the checkpoint could not be written\n", stderr);
        return EXIT_FAILURE;
    }
    return EXIT_SUCCESS;
}
