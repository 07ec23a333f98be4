#include "base/gnuplot.h"

#include <errno.h>
#include <spawn.h>
#include <string.h>
#include <strings.h>
#include <sys/wait.h>
#include <unistd.h>

#include "base/text.h"

extern char **environ;

/* Every byte is an octal escape, which gnuplot decodes after it has looked for commands. */
const char *gnuplot_terminal(const char *path)
{
    const char *extension = strrchr(path, '.');
    if (extension && strcasecmp(extension, ".svg") == 0) {
        return "svg background 'white' font 'sans,13'";
    }
    if (extension && strcasecmp(extension, ".png") == 0) {
        return "pngcairo font 'sans,10'";
    }
    return NULL;
}

void gnuplot_quote(FILE *script, const char *text)
{
    fputc('"', script);
    while (*text) {
        char character[TEXT_CHARACTER_SIZE];
        text = text_next_printable(text, character);
        for (const char *byte = character; *byte; byte++) {
            fprintf(script, "\\%03o", (unsigned char)*byte);
        }
        /* Its SVG driver passes "&#x" on as markup, unless an invisible word joiner splits it. */
        if (character[0] == '&' && *text == '#') {
            fputs("\\342\\201\\240", script);
        }
    }
    fputc('"', script);
}

/* Returns 0 or an errno. */
static int spawn(FILE *script, const int channel[2], pid_t *child)
{
    char *const arguments[] = {"gnuplot", "--default-settings", NULL};
    posix_spawn_file_actions_t actions;
    int status = posix_spawn_file_actions_init(&actions);
    if (status != 0) {
        return status;
    }
    if (posix_spawn_file_actions_adddup2(&actions, fileno(script), STDIN_FILENO) != 0 ||
        posix_spawn_file_actions_adddup2(&actions, channel[1], STDOUT_FILENO) != 0 ||
        posix_spawn_file_actions_addclose(&actions, channel[0]) != 0) {
        status = ENOMEM;
    } else {
        status = posix_spawnp(child, arguments[0], &actions, NULL, arguments, environ);
    }
    posix_spawn_file_actions_destroy(&actions);
    return status;
}

/* The picture passes through us because gnuplot does not notice a full disk. */
static bool copy_picture(int source, const output_file *picture, feeder_error *error)
{
    char block[16384];
    bool is_empty = true;
    for (;;) {
        const ssize_t size = read(source, block, sizeof block);
        if (size < 0) {
            return FAIL(error, "cannot read from gnuplot: %s", strerror(errno));
        }
        if (size == 0) {
            return !is_empty || FAIL(error, "gnuplot drew nothing for %s", picture->path);
        }
        if (fwrite(block, 1, (size_t)size, picture->stream) != (size_t)size) {
            return FAIL(error, "cannot write %s: %s", picture->path, strerror(errno));
        }
        is_empty = false;
    }
}

bool gnuplot_run(FILE *script, const output_file *picture, feeder_error *error)
{
    int channel[2];
    if (fflush(script) != 0 || ferror(script) || lseek(fileno(script), 0, SEEK_SET) != 0 ||
        pipe(channel) != 0) {
        return FAIL(error, "cannot hand the plot to gnuplot: %s", strerror(errno));
    }
    pid_t child = 0;
    const int cause = spawn(script, channel, &child);
    close(channel[1]);
    if (cause != 0) {
        close(channel[0]);
        return FAIL(error, "--plot needs gnuplot (Debian: gnuplot-nox), which did not start: %s",
                    strerror(cause));
    }
    const bool is_copied = copy_picture(channel[0], picture, error);
    close(channel[0]);
    int status = 0;
    const bool has_succeeded =
        waitpid(child, &status, 0) == child && WIFEXITED(status) && WEXITSTATUS(status) == 0;
    return is_copied && (has_succeeded || FAIL(error, "gnuplot failed on %s", picture->path));
}
