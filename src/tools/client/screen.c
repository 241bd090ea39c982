#include "tools/client/screen.h"

#include <errno.h>
#include <signal.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <termios.h>
#include <unistd.h>

#include "base/vector.h"

/* ENTER switches to the alternate screen, hides the cursor, and turns off line wrapping, which wide
 * characters would otherwise cause. LEAVE undoes that. */
#define ENTER "\033[?1049h\033[?25l\033[?7l"
#define LEAVE "\033[?7h\033[?25h\033[?1049l"
#define HOME "\033[H"
#define ERASE_LINE "\033[2K"
#define ERASE_BELOW "\033[J"

enum {
    USUAL_ROWS = 24,
    USUAL_COLUMNS = 80,
};

static const int handled[] = {SIGWINCH, SIGCONT, SIGTSTP, SIGQUIT, SIGINT, SIGTERM, SIGHUP};

/* Signal handlers read these. */
static struct termios usual_mode;
static bool has_keyboard;
static struct sigaction previous[COUNT_OF(handled)];

static void send_now(const char *sequence)
{
    const ssize_t ignored = write(STDOUT_FILENO, sequence, strlen(sequence));
    (void)ignored;
}

static void enter(void)
{
    struct termios mode = usual_mode;
    mode.c_lflag &= ~(tcflag_t)(ICANON | ECHO);
    mode.c_cc[VMIN] = 1;
    mode.c_cc[VTIME] = 0;
    if (has_keyboard)
        tcsetattr(STDIN_FILENO, TCSANOW, &mode);
    send_now(ENTER);
}

static void leave(void)
{
    send_now(LEAVE);
    if (has_keyboard)
        tcsetattr(STDIN_FILENO, TCSANOW, &usual_mode);
}

static void on_signal(int number)
{
    const int saved = errno;
    if (number == SIGCONT) {
        enter();
    } else if (number == SIGTSTP) {
        leave();
        raise(SIGSTOP);
    } else if (number != SIGWINCH) {
        /* Exit at once, since the program may be blocked waiting for the daemon. */
        leave();
        _exit(EXIT_SUCCESS);
    }
    errno = saved;
}

bool ctl_screen_open(void)
{
    const char *terminal = getenv("TERM");
    if (!isatty(STDOUT_FILENO) || !terminal || !*terminal || strcmp(terminal, "dumb") == 0)
        return false;
    has_keyboard = tcgetattr(STDIN_FILENO, &usual_mode) == 0;
    /* Buffer fully, so that each frame is written in one piece. */
    setvbuf(stdout, NULL, _IOFBF, 0);
    const struct sigaction action = {.sa_handler = on_signal, .sa_flags = SA_RESTART};
    for (size_t i = 0; i < COUNT_OF(handled); i++)
        sigaction(handled[i], &action, &previous[i]);
    enter();
    return true;
}

void ctl_screen_close(void)
{
    fflush(stdout);
    leave();
    for (size_t i = 0; i < COUNT_OF(handled); i++)
        sigaction(handled[i], &previous[i], NULL);
}

int ctl_screen_keyboard(void)
{
    return has_keyboard ? STDIN_FILENO : -1;
}

/* Returns how many bytes of a line fit in `columns`. */
static size_t fit(const char *line, size_t length, int columns)
{
    for (size_t at = 0; at < length; at++)
        if (((uint8_t)line[at] & 0xC0) != 0x80 && columns-- == 0)
            return at;
    return length;
}

void ctl_screen_draw(const char *text)
{
    struct winsize size;
    if (ioctl(STDOUT_FILENO, TIOCGWINSZ, &size) != 0 || size.ws_row == 0 || size.ws_col == 0)
        size = (struct winsize){.ws_row = USUAL_ROWS, .ws_col = USUAL_COLUMNS};
    fputs(HOME, stdout);
    int row = 0;
    while (*text && row < size.ws_row) {
        const size_t length = strcspn(text, "\n");
        printf(ERASE_LINE "%.*s%s", (int)fit(text, length, size.ws_col), text,
               ++row < size.ws_row ? "\r\n" : "");
        text += length + (text[length] == '\n');
    }
    if (row < size.ws_row)
        fputs(ERASE_BELOW, stdout);
    fflush(stdout);
}
