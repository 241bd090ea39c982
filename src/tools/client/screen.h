/* Uses the terminal in full-screen mode. The terminal is restored when the program ends or is
 * suspended, also by a signal. */
#ifndef PLCVM_CLIENT_SCREEN_H
#define PLCVM_CLIENT_SCREEN_H

#include <stdbool.h>

/* Enters full-screen mode. Returns false, and changes nothing, unless standard output is a terminal
 * that supports it. */
bool ctl_screen_open(void);
void ctl_screen_close(void);

/* Returns a descriptor that delivers each key as it is pressed, or -1. */
int ctl_screen_keyboard(void);

/* Draws lines of printable text, cut to the screen's size. The caller must draw again after any
 * signal, which may have meant a new size or the end of a suspension. */
void ctl_screen_draw(const char *text);

#endif
