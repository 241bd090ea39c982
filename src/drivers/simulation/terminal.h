/* A terminal is an address or a variable of the program that the simulation reads or writes as a
 * number. */
#ifndef PLCVM_DRIVERS_SIMULATION_TERMINAL_H
#define PLCVM_DRIVERS_SIMULATION_TERMINAL_H

#include <plcvm/driver.h>

enum terminal_type {
    TERMINAL_SIGNED,
    TERMINAL_UNSIGNED,
    TERMINAL_REAL,
    TERMINAL_BOOL,
};

struct terminal {
    struct plcvm_range *range; /* NULL if the key is absent or wrong */
    enum terminal_type type;
};

/* Maps the address or variable under `key`. For an address, the value under `type_key` says what
 * kind of number it holds. */
struct terminal terminal_map(struct plcvm_host *host, const struct plcvm_config *item,
                             const char *key, const char *type_key, unsigned access);

/* A long double holds every 64-bit integer exactly, so copying a value through one does not change
 * it. */
long double terminal_read(const struct terminal *terminal);

/* An integer is rounded and limited to its type; a BOOL is TRUE from 0.5 up. */
void terminal_write(const struct terminal *terminal, long double value);

#endif
