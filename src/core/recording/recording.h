/* Reads and validates a *.plcrec file. docs/reference/recording-format.md describes the format.
 *
 * A recording is a series of segments; a start and an online change each begin a new one. A segment
 * has a track for each resource: a snapshot of that resource's memory, and a log of all that
 * reached it from then on. */
#ifndef PLCVM_RECORDING_RECORDING_H
#define PLCVM_RECORDING_RECORDING_H

#include <stddef.h>

#include "base/error.h"
#include "model/program/program.h"

enum {
    RECORDING_MAJOR = 1,
    /* The minor version rises with each release that adds a section or a kind of entry. */
    RECORDING_MINOR = 1,
    RECORDING_MAX_BYTES = 2000 << 20,
    RECORDING_TEXT_MAX = 128, /* with the ending zero */
};

/* How a segment began. Recordings store these numbers. */
enum segment_origin {
    SEGMENT_WINDOW, /* in the middle of a run, whose earlier part was dropped */
    SEGMENT_START,  /* with the retained values; in format 1.0, any start */
    SEGMENT_CHANGE,
    SEGMENT_COLD_START,  /* with only the PERSISTENT values */
    SEGMENT_FRESH_START, /* the retained values were cleared, or none had been stored */
    SEGMENT_ORIGIN_COUNT
};

static inline bool segment_origin_is_start(enum segment_origin origin)
{
    return origin != SEGMENT_WINDOW && origin != SEGMENT_CHANGE;
}

struct track {
    uint64_t scan; /* the snapshot was taken after this scan */
    const uint8_t *snapshot;
    const uint8_t *log;
    uint32_t log_size;
};

/* Scans are the rounds in which a task ran. They are numbered from 1 through all resources and
 * segments, in the order in which they began, and a recording may lack some numbers. */
struct segment {
    const struct program *program;
    enum segment_origin origin;
    uint64_t base_scan; /* the first scan after which every resource's memory is known */
    uint64_t last_scan; /* equals base_scan if the segment has no scan */
    uint64_t scan_count;
    int64_t first_time_ns; /* the earliest and latest program time of its scans */
    int64_t last_time_ns;
    bool has_paused_puts;
    struct track tracks[PROGRAM_MAX_RESOURCES];
};

/* Says where and why a recording was saved. The reader replaces unprintable characters in the
 * texts. */
struct recording_label {
    int64_t saved_at; /* seconds since 1970 */
    char instance[RECORDING_TEXT_MAX];
    char version[RECORDING_TEXT_MAX];
    char cause[RECORDING_TEXT_MAX]; /* a fault's code, or "request" */
};

struct recording {
    struct recording_label label;
    VECTOR(struct program *) programs;
    VECTOR(struct segment) segments; /* at least one */
    uint8_t *bytes;
};

/* Whether the bytes begin with a recording's magic number. */
bool recording_recognise(const uint8_t *bytes, size_t size);

/* Takes ownership of `bytes`, which must come from malloc, even if it fails. Nothing in them is
 * trusted. */
struct recording *recording_read(uint8_t *bytes, size_t size, struct error *error);
void recording_destroy(struct recording *recording);

#endif
