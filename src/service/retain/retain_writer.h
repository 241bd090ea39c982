/* One save: turns a snapshot of the retained values into the retain file, and into an archive if an
 * online change dropped values. retain_saver decides when, and retain_disk does the file
 * operations. Only one thread at a time may use a writer, and only retain_writer_run waits for the
 * disk. */
#ifndef PLCVM_RETAIN_RETAIN_WRITER_H
#define PLCVM_RETAIN_RETAIN_WRITER_H

#include "service/retain/retain_disk.h"

/* Old values that the new program has no place for. They are kept in a file of their own. */
struct retain_archive {
    struct retain_file file;
    struct retain_name name; /* empty until it is written */
    struct retain_archive *next;
};

struct retain_writer {
    struct retain_disk disk;
    struct retain_file next;   /* the snapshot, or none */
    struct retain_file stored; /* what the newest file holds, or none if that is not known */
    bool is_mirrored;          /* the previous file holds the same */
    bool wants_mirror;         /* both files are to hold the snapshot, in case one is damaged */
    struct retain_archive *archives; /* these must be on the disk before the snapshot is written */

    /* What the last run did. */
    bool has_written;
    bool has_failed;
    struct error failure;
};

/* Writes the archives, the snapshot if it has changed, and its second copy if that is wanted.
 * Afterwards `next` is either the same buffer or the one that was `stored`. */
void retain_writer_run(struct retain_writer *writer);

/* Closes its `disk` too. */
void retain_writer_free(struct retain_writer *writer);

/* Returns an archive whose file has that layout and no values yet. */
struct retain_archive *retain_archive_create(const struct program *layout, struct error *error);
void retain_archives_free(struct retain_archive *list);

#endif
