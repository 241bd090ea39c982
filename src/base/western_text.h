/* Tells text in Windows-1252 from text in another code page that was read as Windows-1252. */
#ifndef PLCVM_BASE_WESTERN_TEXT_H
#define PLCVM_BASE_WESTERN_TEXT_H

#include <stdbool.h>
#include <stddef.h>

/* Only what has a character outside ASCII is counted. */
struct western_evidence {
    size_t likely_words;   /* as a Western European language may have them */
    size_t lone_letters;   /* which tell nothing: "à" is French, and also a Cyrillic letter */
    size_t unlikely_signs; /* words, and symbols in places, that no such language has */
};

/* `text` is the valid UTF-8 that the bytes were decoded to. */
struct western_evidence western_text_weigh(const char *text, size_t length);

/* A short text in GBK or the like may be valid UTF-8 by chance. It then has letters of different
 * scripts side by side, such as Hebrew and Cyrillic. */
bool western_text_mixes_scripts(const char *text, size_t length);

#endif
