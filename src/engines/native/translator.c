#include "engines/native/translator.h"

#include <errno.h>
#include <fcntl.h>
#include <ftw.h>
#include <poll.h>
#include <sched.h>
#include <signal.h>
#include <spawn.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

#include "base/text.h"
#include "base/time_text.h"
#include "base/vector.h"
#include "platform/os/monotonic_clock.h"

#define CONTAINER_NAME "program.plcb"
#define OBJECT_NAME "program.so"

enum {
    CANCEL_POLL_MS = 20,
    OPEN_FOLDERS = 4
};

struct process {
    char folder[PATH_MAX]; /* private; its working folder, and GCC's TMPDIR */
    pid_t id;
    int output;
    char message[400];
    size_t message_length;
};

bool translator_find(struct translator *translator, struct error *error)
{
    static const char *const places[] = {"plcvm-jit", "../libexec/plcvm/plcvm-jit"};
    char folder[PATH_MAX] = "";
    if (readlink("/proc/self/exe", folder, sizeof folder - 1) < 0)
        return error_set_errno(error, NULL, errno, "cannot read /proc/self/exe");
    folder[basename(folder) - folder] = '\0';
    translator->time_limit_ns = TRANSLATOR_TIME_LIMIT_NS;
    for (size_t i = 0; i < COUNT_OF(places); i++) {
        snprintf(translator->path, sizeof translator->path, "%s%s", folder, places[i]);
        if (access(translator->path, X_OK) == 0)
            return true;
    }
    return error_set(
        error, NULL,
        "the translator plcvm-jit is not installed; it is in the package plcvm-native");
}

static bool make_folder(struct process *process, struct error *error)
{
    const char *parent = getenv("TMPDIR");
    if (!parent || parent[0] != '/')
        parent = "/tmp";
    snprintf(process->folder, sizeof process->folder, "%s/plcvm-jit-XXXXXX", parent);
    return mkdtemp(process->folder) ||
           error_set_errno(error, NULL, errno, "cannot make a temporary folder in %s", parent);
}

static int remove_entry(const char *path, const struct stat *status, int kind, struct FTW *place)
{
    (void)status;
    (void)kind;
    (void)place;
    (void)remove(path);
    return 0;
}

static bool transfer(const struct process *process, const char *name,
                     struct file_contents *contents, bool writing, struct error *error)
{
    char path[PATH_MAX];
    snprintf(path, sizeof path, "%s/%s", process->folder, name);
    const int file =
        open(path, O_CLOEXEC | (writing ? O_WRONLY | O_CREAT | O_EXCL : O_RDONLY), 0600);
    const bool done =
        (file >= 0 && (writing ? whole_file_write(file, contents->bytes, contents->size)
                               : whole_file_read_descriptor(file, contents))) ||
        error_set_errno(error, NULL, errno, "%s", path);
    if (file >= 0)
        close(file);
    return done;
}

/* The translator gets a process group of its own, so that the assembler and the linker can be
 * killed with it. */
static int set_attributes(posix_spawnattr_t *attributes)
{
    sigset_t none;
    sigset_t all;
    sigemptyset(&none);
    sigfillset(&all);
    posix_spawnattr_setsigmask(attributes, &none);
    posix_spawnattr_setsigdefault(attributes, &all);
    posix_spawnattr_setschedpolicy(attributes, SCHED_OTHER);
    return posix_spawnattr_setflags(attributes, POSIX_SPAWN_SETSIGMASK | POSIX_SPAWN_SETSIGDEF |
                                                    POSIX_SPAWN_SETSCHEDULER |
                                                    POSIX_SPAWN_SETPGROUP);
}

static bool set_files(posix_spawn_file_actions_t *files, const char *folder, int output)
{
    return posix_spawn_file_actions_adddup2(files, output, STDOUT_FILENO) == 0 &&
           posix_spawn_file_actions_adddup2(files, output, STDERR_FILENO) == 0 &&
           posix_spawn_file_actions_addopen(files, STDIN_FILENO, "/dev/null", O_RDONLY, 0) == 0 &&
           posix_spawn_file_actions_addclosefrom_np(files, STDERR_FILENO + 1) == 0 &&
           posix_spawn_file_actions_addchdir_np(files, folder) == 0;
}

/* GCC obeys many environment variables, so it is given only these. Returns an errno. */
static int spawn(const struct translator *translator, struct process *process, int output)
{
    char search[PATH_MAX];
    char temporary[PATH_MAX];
    char name[] = "plcvm-jit";
    char urgency[16];
    const char *inherited = getenv("PATH");
    snprintf(search, sizeof search, "PATH=%s", inherited ? inherited : "/usr/bin:/bin");
    snprintf(temporary, sizeof temporary, "TMPDIR=%s", process->folder);
    snprintf(urgency, sizeof urgency, "%s",
             translator->in_background ? "background" : "foreground");
    char *const environment[] = {search, temporary, NULL};
    char *const arguments[] = {name,
                               (char[]){TRANSLATOR_PROTOCOL},
                               (char[]){CONTAINER_NAME},
                               (char[]){OBJECT_NAME},
                               urgency,
                               NULL};
    posix_spawnattr_t attributes;
    posix_spawn_file_actions_t files;
    posix_spawnattr_init(&attributes);
    posix_spawn_file_actions_init(&files);
    int failure = set_files(&files, process->folder, output) ? set_attributes(&attributes) : ENOMEM;
    if (!failure)
        failure = posix_spawn(&process->id, translator->path, &files, &attributes, arguments,
                              environment);
    posix_spawn_file_actions_destroy(&files);
    posix_spawnattr_destroy(&attributes);
    return failure;
}

/* Reads the process's output, and keeps the start of it. Returns false at the end of the output. */
static bool take_output(struct process *process)
{
    char text[sizeof process->message];
    const ssize_t count = read(process->output, text, sizeof text);
    if (count <= 0)
        return count < 0 && errno == EINTR;
    const size_t room = sizeof process->message - 1 - process->message_length;
    const size_t kept = (size_t)count < room ? (size_t)count : room;
    memcpy(process->message + process->message_length, text, kept);
    process->message_length += kept;
    return true;
}

static bool await_end(const struct translator *translator, struct process *process,
                      struct error *error)
{
    const int64_t deadline = monotonic_now() + translator->time_limit_ns;
    while (!translator->cancelled || !atomic_load(translator->cancelled)) {
        struct pollfd output = {.fd = process->output, .events = POLLIN};
        if (poll(&output, 1, CANCEL_POLL_MS) > 0 && !take_output(process))
            return true;
        if (monotonic_now() > deadline)
            return error_set(error, NULL, "the translator did not finish within %g s",
                             (double)translator->time_limit_ns / NS_PER_SECOND);
    }
    return error_set(error, NULL, "the translation was interrupted");
}

/* Checks the result. Success is read from the output, because an event loop's SIGCHLD handler may
 * have taken the exit status. */
static bool check_result(struct process *process, int status, struct error *error)
{
    if (strcmp(process->message, TRANSLATOR_SUCCESS) == 0)
        return true;
    if (process->message_length == 0)
        return error_set(error, NULL, "the translator ended without a result%s%s",
                         WIFSIGNALED(status) ? ": " : "",
                         WIFSIGNALED(status) ? strsignal(WTERMSIG(status)) : "");
    char *line = process->message + strspn(process->message, "\n");
    line[strcspn(line, "\n")] = '\0';
    text_make_printable(line, strlen(line));
    return error_set(error, NULL, "the translator failed: %s", line);
}

static bool execute(const struct translator *translator, struct process *process,
                    struct error *error)
{
    int ends[2];
    if (pipe2(ends, O_CLOEXEC) != 0)
        return error_set_errno(error, NULL, errno, "cannot make a pipe");
    process->output = ends[0];
    const int failure = spawn(translator, process, ends[1]);
    close(ends[1]);
    const bool ended = !failure && await_end(translator, process, error);
    close(process->output);
    if (failure)
        return error_set_errno(error, NULL, failure, "cannot start %s", translator->path);
    if (!ended)
        kill(-process->id, SIGKILL);
    int status = 0;
    while (waitpid(process->id, &status, 0) < 0 && errno == EINTR)
        continue;
    return ended && check_result(process, status, error);
}

bool translator_run(const struct translator *translator, struct file_contents container,
                    struct file_contents *object, struct error *error)
{
    struct process process = {0};
    if (!make_folder(&process, error))
        return false;
    const bool translated = transfer(&process, CONTAINER_NAME, &container, true, error) &&
                            execute(translator, &process, error) &&
                            transfer(&process, OBJECT_NAME, object, false, error);
    nftw(process.folder, remove_entry, OPEN_FOLDERS, FTW_DEPTH | FTW_PHYS);
    return translated;
}
