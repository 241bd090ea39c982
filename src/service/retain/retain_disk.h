/* The retain files in a state folder. Every call may wait for the disk, and none logs.
 *
 * There are two generations, and each is replaced atomically. A file that could not be used is
 * never overwritten: it is renamed first. */
#ifndef PLCVM_RETAIN_RETAIN_DISK_H
#define PLCVM_RETAIN_RETAIN_DISK_H

#include "model/container/retain_file.h"

enum retain_generation {
    RETAIN_NEWEST,
    RETAIN_PREVIOUS,
    RETAIN_GENERATION_COUNT
};

struct retain_name {
    char text[80];
};

struct retain_disk {
    const char *path;
    int folder;    /* holds the lock; -1 while it is not open */
    bool is_taken; /* the last attempt to open it met another daemon's lock */
    bool is_read;  /* if not, files in the folder hold values that were never restored */
    bool is_damaged[RETAIN_GENERATION_COUNT]; /* the file is damaged and not yet renamed */
};

/* The result of reading one generation. */
struct retain_reading {
    struct retain_file file; /* none if it is absent or damaged */
    struct program *layout;
    bool is_damaged;
    struct error damage;
};

/* Creates the folder if need be, and locks it. `path` must outlive `disk`. After a failure
 * `disk` must still be closed, and a write to it tries to open it again. */
bool retain_disk_open(struct retain_disk *disk, const char *path, struct error *error);
void retain_disk_close(struct retain_disk *disk);

const char *retain_disk_name(enum retain_generation generation);

/* Reads both generations from an open folder. The caller frees the file and the layout of each. */
void retain_disk_read(struct retain_disk *disk,
                      struct retain_reading readings[RETAIN_GENERATION_COUNT]);

/* Returns whether the newest file has been removed, by itself or with its folder. */
bool retain_disk_is_gone(const struct retain_disk *disk);

/* Renames a damaged file. If that fails, the next write does it. */
bool retain_disk_set_aside(struct retain_disk *disk, enum retain_generation generation,
                           struct retain_name *name, struct error *error);

/* Makes a sealed file the newest, and the newest the previous. It is on the disk on return. */
bool retain_disk_write(struct retain_disk *disk, struct retain_file file, struct error *error);

/* Writes a sealed file under a name of its own, for values that a program has no place for. */
bool retain_disk_archive(struct retain_disk *disk, struct retain_file file,
                         struct retain_name *name, struct error *error);

#endif
