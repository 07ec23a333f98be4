#include "store.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

enum { MAX_PATH = 4096 };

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

static bool replace_file(const char *path, const void *bytes, size_t size)
{
    char draft[MAX_PATH];
    if (snprintf(draft, sizeof draft, "%s.new", path) >= (int)sizeof draft) {
        return fail(path, strerror(ENAMETOOLONG));
    }
    return (write_to_disk(draft, bytes, size) && rename(draft, path) == 0) ||
           fail(path, strerror(errno));
}

bool store_save(const sofo_controller *controller, const char *path)
{
    size_t size = 0;
    sofo_checkpoint_size(controller, &size);
    void *bytes = malloc(size);
    if (!bytes) {
        return fail(path, strerror(ENOMEM));
    }
    const bool saved = sofo_checkpoint_save(controller, bytes, size) == SOFO_OK
                           ? replace_file(path, bytes, size)
                           : fail(path, sofo_last_error(controller));
    free(bytes);
    return saved;
}

static bool load_from(sofo_controller *controller, FILE *file, const char *path)
{
    /* The file's own size counts: another release's checkpoint need not have this one's. */
    struct stat status;
    void *bytes = fstat(fileno(file), &status) == 0 ? malloc((size_t)status.st_size + 1) : NULL;
    if (!bytes) {
        return fail(path, strerror(errno));
    }
    const size_t size = fread(bytes, 1, (size_t)status.st_size, file);
    bool loaded = !ferror(file) || fail(path, strerror(errno));
    if (loaded && sofo_checkpoint_load(controller, bytes, size) != SOFO_OK) {
        fprintf(stderr, "%s: %s. Remove it, or name another file, to start afresh.\n", path,
                sofo_last_error(controller));
        loaded = false;
    }
    free(bytes);
    return loaded;
}

bool store_load(sofo_controller *controller, const char *path)
{
    FILE *file = fopen(path, "rb");
    if (!file) {
        return errno == ENOENT || fail(path, strerror(errno));
    }
    const bool loaded = load_from(controller, file, path);
    fclose(file);
    return loaded;
}
