/* The files of src/service/http/site, which the build puts into the program. */
#ifndef PLCVM_HTTP_SITE_H
#define PLCVM_HTTP_SITE_H

#include <stddef.h>

struct site_file {
    const char *path; /* such as "/index.html" */
    const unsigned char *bytes;
    size_t size;
};

extern const struct site_file site_files[]; /* ends with one that has no path */

/* "/" is the index. NULL if there is no such file. */
const struct site_file *site_find(const char *path);
const char *site_content_type(const struct site_file *file);

#endif
