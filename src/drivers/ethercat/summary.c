#include "drivers/ethercat/summary.h"

#include <inttypes.h>
#include <stdio.h>
#include <string.h>

enum {
    ITEM_SIZE = 128
};

static size_t write_name(const struct sii *sii, char text[ITEM_SIZE])
{
    return (size_t)(sii->name[0] != '\0'
                        ? snprintf(text, ITEM_SIZE, "%s", sii->name)
                        : snprintf(text, ITEM_SIZE, "product 0x%" PRIX32, sii->product));
}

static void describe(const struct sii *sii, char text[ITEM_SIZE])
{
    const uint32_t inputs = sii_bits(sii, SII_INPUTS);
    const uint32_t outputs = sii_bits(sii, SII_OUTPUTS);
    const size_t at = write_name(sii, text);
    if (inputs > 0 && outputs > 0)
        snprintf(text + at, ITEM_SIZE - at, " (%" PRIu32 " bits in, %" PRIu32 " out)", inputs,
                 outputs);
    else if (inputs > 0 || outputs > 0)
        snprintf(text + at, ITEM_SIZE - at, " (%" PRIu32 " bits %s)", inputs + outputs,
                 inputs > 0 ? "in" : "out");
    else if (sii_lacks_size(sii, SII_INPUTS) || sii_lacks_size(sii, SII_OUTPUTS))
        snprintf(text + at, ITEM_SIZE - at, " (no sizes in its EEPROM)");
}

static size_t end_of_run(const struct ec_chain *chain, size_t first, const char *item)
{
    size_t end = first + 1;
    for (char other[ITEM_SIZE]; end < chain->count; end++) {
        describe(&chain->slaves[end].sii, other);
        if (strcmp(item, other) != 0)
            break;
    }
    return end;
}

size_t ec_summary_line(const struct ec_chain *chain, size_t first, char *text, size_t size)
{
    text[0] = '\0';
    for (size_t at = 0; first < chain->count;) {
        char item[ITEM_SIZE];
        describe(&chain->slaves[first].sii, item);
        const size_t end = end_of_run(chain, first, item);
        char last[24] = "";
        if (end > first + 1)
            snprintf(last, sizeof last, "-%zu", end);
        const size_t length = (size_t)snprintf(text + at, size - at, "%s%zu%s %s",
                                               at > 0 ? ", " : "", first + 1, last, item);
        if (at + length >= size) {
            if (at == 0)
                return end;
            text[at] = '\0';
            break;
        }
        at += length;
        first = end;
    }
    return first;
}

static bool is_unarmed(const struct ec_chain *chain, size_t index)
{
    return sii_lacks_watchdog(&chain->slaves[index].sii);
}

size_t ec_summary_unarmed(const struct ec_chain *chain, size_t first, char *text, size_t size)
{
    text[0] = '\0';
    for (size_t at = 0, end; first < chain->count; first = end) {
        end = first + 1;
        if (!is_unarmed(chain, first))
            continue;
        char name[ITEM_SIZE];
        write_name(&chain->slaves[first].sii, name);
        for (char other[ITEM_SIZE]; end < chain->count && is_unarmed(chain, end); end++) {
            write_name(&chain->slaves[end].sii, other);
            if (strcmp(name, other) != 0)
                break;
        }
        const char *comma = at > 0 ? ", " : "";
        const int length =
            end > first + 1
                ? snprintf(text + at, size - at, "%spositions %zu-%zu (%s)", comma, first + 1, end,
                           name)
                : snprintf(text + at, size - at, "%sposition %zu (%s)", comma, first + 1, name);
        if (at + (size_t)length >= size) {
            if (at == 0)
                return end;
            text[at] = '\0';
            break;
        }
        at += (size_t)length;
    }
    return first;
}

uint64_t ec_summary_digest(const struct ec_chain *chain)
{
    uint64_t digest = chain->count;
    EC_EACH_SLAVE (slave, chain) {
        char item[ITEM_SIZE];
        describe(&slave->sii, item);
        for (const char *at = item; *at != '\0'; at++)
            digest = digest * 131 + (uint8_t)*at;
        digest = digest * 131 + sii_lacks_watchdog(&slave->sii);
    }
    return digest;
}
