/* The files of the web pages. The build embeds them from src/service/pages into the program. */
#ifndef PLCVM_HTTP_SITE_H
#define PLCVM_HTTP_SITE_H

#include <stddef.h>

struct site_file {
    const char *path; /* such as "/index.html" */
    const unsigned char *bytes;
    size_t size;
};

extern const struct site_file site_files[]; /* ends with one that has no path */

/* Returns the file with that path, or NULL. "/" stands for "/index.html". */
const struct site_file *site_find(const char *path);
const char *site_content_type(const struct site_file *file);

#endif
