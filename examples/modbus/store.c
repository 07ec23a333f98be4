#include "store.h"

#include <errno.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

/* This site's checkpoint is well below the first, and sofo_checkpoint_save() checks that. */
enum { MAX_CHECKPOINT = 8192, MAX_PATH = 4096 };

static bool fail(const char *path, const char *why)
{
    fprintf(stderr, "%s: %s\n", path, why);
    return false;
}

static bool write_to_disk(const char *path, const void *bytes, size_t size)
{
    FILE *file = fopen(path, "wb");
    if (!file) {
        return false;
    }
    const bool written =
        fwrite(bytes, 1, size, file) == size && fflush(file) == 0 && fsync(fileno(file)) == 0;
    return fclose(file) == 0 && written;
}

bool store_save(const sofo_controller *controller, const char *path)
{
    unsigned char bytes[MAX_CHECKPOINT];
    size_t size = 0;
    if (sofo_checkpoint_size(controller, &size) != SOFO_OK ||
        sofo_checkpoint_save(controller, bytes, sizeof bytes) != SOFO_OK) {
        return fail(path, sofo_last_error(controller));
    }
    char draft[MAX_PATH];
    if (snprintf(draft, sizeof draft, "%s.new", path) >= (int)sizeof draft) {
        return fail(path, strerror(ENAMETOOLONG));
    }
    if (!write_to_disk(draft, bytes, size) || rename(draft, path) != 0) {
        return fail(path, strerror(errno));
    }
    return true;
}

bool store_load(sofo_controller *controller, const char *path)
{
    FILE *file = fopen(path, "rb");
    if (!file) {
        return errno == ENOENT || fail(path, strerror(errno));
    }
    unsigned char bytes[MAX_CHECKPOINT];
    const size_t size = fread(bytes, 1, sizeof bytes, file);
    const int error = ferror(file) ? errno : 0;
    fclose(file);
    if (error) {
        return fail(path, strerror(error));
    }
    return sofo_checkpoint_load(controller, bytes, size) == SOFO_OK ||
           fail(path, sofo_last_error(controller));
}
