/* The terminal as a whole screen, put back as it was however the program ends or is suspended. */
#ifndef PLCVM_CLIENT_SCREEN_H
#define PLCVM_CLIENT_SCREEN_H

#include <stdbool.h>

/* Returns false, and changes nothing, unless standard output is a terminal that can do it. */
bool ctl_screen_open(void);
void ctl_screen_close(void);

/* A descriptor that gives each key as it is pressed, or -1. */
int ctl_screen_keyboard(void);

/* Shows as much as fits of some lines of printable text. Draw again after any signal: it may have
 * been for a new size, or the end of a suspension. */
void ctl_screen_draw(const char *text);

#endif
