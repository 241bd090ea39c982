#include "platform/os/host_files.h"

#include <limits.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

struct host_text host_read(const char *root, const char *path_format, ...)
{
    char name[PATH_MAX];
    char path[PATH_MAX];
    va_list arguments;
    va_start(arguments, path_format);
    vsnprintf(name, sizeof name, path_format, arguments);
    va_end(arguments);
    snprintf(path, sizeof path, "%s%s", root, name);

    struct host_text result = {0};
    FILE *file = fopen(path, "re");
    if (!file)
        return result;
    const size_t length = fread(result.text, 1, sizeof result.text - 1, file);
    if (length > 0 && result.text[length - 1] == '\n')
        result.text[length - 1] = '\0';
    result.exists = !ferror(file);
    fclose(file);
    return result;
}

const char *host_field(const struct host_text *file, const char *label)
{
    for (const char *line = file->text; line; line = strchr(line, '\n')) {
        line += *line == '\n';
        if (strncmp(line, label, strlen(label)) == 0)
            return line + strlen(label) + strspn(line + strlen(label), " \t");
    }
    return "";
}

int64_t host_number(const char *text)
{
    if (strncmp(text, "unlimited", strlen("unlimited")) == 0 ||
        strncmp(text, "max", strlen("max")) == 0)
        return INT64_MAX;
    return strtoll(text, NULL, 10);
}
