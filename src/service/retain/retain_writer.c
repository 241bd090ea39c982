#include "service/retain/retain_writer.h"

#include <stdlib.h>
#include <time.h>

static bool write_archives(struct retain_writer *writer)
{
    for (struct retain_archive *archive = writer->archives; archive; archive = archive->next) {
        struct retain_name name;
        retain_file_seal(archive->file, time(NULL));
        if (!retain_disk_archive(&writer->disk, archive->file, &name, &writer->failure))
            return false;
        archive->name = name;
    }
    return true;
}

/* After a failed write the file is unknown, since it may or may not have been replaced. */
static bool is_stored_already(const struct retain_writer *writer)
{
    return !writer->has_failed && retain_files_agree(writer->next, writer->stored) &&
           !retain_disk_is_gone(&writer->disk);
}

static bool write_snapshot(struct retain_writer *writer)
{
    if (!writer->next.bytes || is_stored_already(writer))
        return true;
    const struct retain_file file = writer->next;
    retain_file_seal(file, time(NULL));
    writer->is_mirrored = false;
    if (!retain_disk_write(&writer->disk, file, &writer->failure))
        return false;
    writer->next = writer->stored;
    writer->stored = file;
    writer->has_written = true;
    return true;
}

static bool write_mirror(struct retain_writer *writer)
{
    if (writer->wants_mirror && !writer->is_mirrored && writer->stored.bytes) {
        writer->is_mirrored = retain_disk_write(&writer->disk, writer->stored, &writer->failure);
        if (!writer->is_mirrored)
            return false;
    }
    writer->wants_mirror = false;
    return true;
}

void retain_writer_run(struct retain_writer *writer)
{
    writer->has_written = false;
    writer->has_failed =
        !write_archives(writer) || !write_snapshot(writer) || !write_mirror(writer);
}

struct retain_archive *retain_archive_create(const struct program *layout, struct error *error)
{
    struct retain_archive *archive = calloc(1, sizeof *archive);
    if (archive ? retain_file_create(&archive->file, layout, error) : error_out_of_memory(error))
        return archive;
    free(archive);
    return NULL;
}

void retain_archives_free(struct retain_archive *list)
{
    while (list) {
        struct retain_archive *next = list->next;
        free(list->file.bytes);
        free(list);
        list = next;
    }
}

void retain_writer_free(struct retain_writer *writer)
{
    retain_disk_close(&writer->disk);
    free(writer->next.bytes);
    free(writer->stored.bytes);
    retain_archives_free(writer->archives);
}
