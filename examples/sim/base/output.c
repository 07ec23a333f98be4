#include "base/output.h"

#include <errno.h>
#include <signal.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/text.h"

#define MAX_DRAFTS 2

static char *_Atomic drafts[MAX_DRAFTS];

static void replace_draft(const char *old, char *new)
{
    for (size_t i = 0; i < MAX_DRAFTS; i++) {
        if (drafts[i] == old) {
            drafts[i] = new;
            return;
        }
    }
}

static void remove_drafts_and_die(int number)
{
    for (size_t i = 0; i < MAX_DRAFTS; i++) {
        const char *draft = drafts[i];
        if (draft) {
            unlink(draft);
        }
    }
    raise(number);
}

void output_handle_signals(void)
{
    static const int fatal[] = {SIGHUP, SIGINT, SIGPIPE, SIGTERM};
    const struct sigaction action = {.sa_handler = remove_drafts_and_die, .sa_flags = SA_RESETHAND};
    for (size_t i = 0; i < sizeof fatal / sizeof *fatal; i++) {
        struct sigaction old;
        if (sigaction(fatal[i], NULL, &old) == 0 && old.sa_handler != SIG_IGN) {
            sigaction(fatal[i], &action, NULL);
        }
    }
    signal(SIGXFSZ, SIG_IGN);
}

static bool cannot_write(const char *path, feeder_error *error)
{
    return FAIL(error, "cannot write %s: %s", path, strerror(errno ? errno : EIO));
}

static bool is_same_inode(const struct stat *first, const struct stat *second)
{
    return first->st_dev == second->st_dev && first->st_ino == second->st_ino;
}

static mode_t mode_of_new_file(void)
{
    const mode_t mask = umask(0);
    umask(mask);
    return 0666 & ~mask;
}

static FILE *stream_of(int descriptor)
{
    FILE *stream = descriptor < 0 ? NULL : fdopen(descriptor, "w");
    if (!stream && descriptor >= 0) {
        close(descriptor);
    }
    return stream;
}

/* Open a draft in the folder of file->target. */
static FILE *open_draft(output_file *file, mode_t mode)
{
    static const char name[] = ".sofo-sim-XXXXXX";
    const char *slash = strrchr(file->target, '/');
    const size_t folder = slash ? (size_t)(slash - file->target) + 1 : 0;
    char *draft = malloc(folder + sizeof name);
    if (!draft) {
        return NULL;
    }
    memcpy(draft, file->target, folder);
    memcpy(draft + folder, name, sizeof name);
    const int descriptor = mkstemp(draft);
    if (descriptor < 0) {
        free(draft);
        return NULL;
    }
    file->draft = draft;
    replace_draft(NULL, draft);
    fchmod(descriptor, mode); /* Some file systems have no modes. */
    return stream_of(descriptor);
}

static FILE *open_stream(output_file *file)
{
    struct stat old;
    struct stat standard;
    if (stat(file->path, &old) != 0) {
        file->target = errno == ENOENT ? strdup(file->path) : NULL;
        return file->target ? open_draft(file, mode_of_new_file()) : NULL;
    }
    if (fstat(STDOUT_FILENO, &standard) == 0 && is_same_inode(&old, &standard)) {
        return stream_of(dup(STDOUT_FILENO));
    }
    if (!S_ISREG(old.st_mode)) {
        return fopen(file->path, "w");
    }
    /* Through links, and not over a file that is write-protected. */
    file->target = access(file->path, W_OK) == 0 ? realpath(file->path, NULL) : NULL;
    return file->target ? open_draft(file, old.st_mode & 0777) : NULL;
}

bool output_open(output_file *file, const char *path, feeder_error *error)
{
    *file = (output_file){.path = path};
    if (!path) {
        return true;
    }
    file->stream = open_stream(file);
    return file->stream || cannot_write(path, error);
}

static bool flush(FILE *stream)
{
    errno = 0;
    return fflush(stream) == 0 && !ferror(stream);
}

bool output_close(output_file *file, feeder_error *error)
{
    if (!file->stream) {
        return true;
    }
    if (!flush(file->stream) || (file->draft && fsync(fileno(file->stream)) != 0)) {
        return cannot_write(file->path, error);
    }
    const int status = fclose(file->stream);
    file->stream = NULL;
    return status == 0 || cannot_write(file->path, error);
}

static void forget_draft(output_file *file)
{
    replace_draft(file->draft, NULL);
    free(file->draft);
    file->draft = NULL;
}

bool output_commit(output_file *file, feeder_error *error)
{
    if (!file->draft) {
        return true;
    }
    if (rename(file->draft, file->target) != 0) {
        return cannot_write(file->path, error);
    }
    forget_draft(file);
    return true;
}

void output_release(output_file *file)
{
    if (file->stream) {
        fclose(file->stream);
    }
    if (file->draft) {
        unlink(file->draft);
        forget_draft(file);
    }
    free(file->target);
    *file = (output_file){0};
}

bool output_is_same_file(const char *first, const char *second)
{
    struct stat one;
    struct stat other;
    if (!first || !second) {
        return false;
    }
    if (stat(first, &one) != 0 || stat(second, &other) != 0) {
        return strcmp(first, second) == 0;
    }
    return S_ISREG(one.st_mode) && is_same_inode(&one, &other);
}

bool output_flush_stdout(feeder_error *error)
{
    return flush(stdout) || cannot_write("standard output", error);
}
