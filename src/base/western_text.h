/* Heuristics that tell whether text which was decoded as Windows-1252 really is in that code
 * page. */
#ifndef PLCVM_BASE_WESTERN_TEXT_H
#define PLCVM_BASE_WESTERN_TEXT_H

#include <stdbool.h>
#include <stddef.h>

/* Evidence for and against Windows-1252. Only words and symbols with a character outside ASCII are
 * counted. */
struct western_evidence {
    size_t likely_words;   /* words that a Western European language could have */
    size_t lone_letters;   /* inconclusive: the byte of the French "à" is also a Cyrillic letter */
    size_t unlikely_signs; /* words or uses of symbols that no such language has */
};

/* Collects the evidence in `text`, which is the valid UTF-8 that the file's bytes were decoded
 * to. */
struct western_evidence western_text_weigh(const char *text, size_t length);

/* Whether letters of different scripts, such as Hebrew and Cyrillic, stand side by side. That is
 * the sign of a short text in GBK or a similar encoding that is valid UTF-8 by chance. */
bool western_text_mixes_scripts(const char *text, size_t length);

#endif
