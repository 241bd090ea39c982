#include "drivers/ethercat/sii.h"

#include "drivers/common/bytes.h"

enum {
    BYTES_PER_KILOBIT = 128,
    CLOCK_MODE_SIZE = 24,
    CLOCK_MODE_ACTIVATION = 14,
    MOST_BITS = 8 * UINT16_MAX,
};

static struct byte_reader categories_of(const uint8_t *bytes, size_t size)
{
    return (struct byte_reader){.bytes = bytes, .at = SII_CATEGORIES, .end = size};
}

/* Returns false at the end of the list. It also does so if the bytes end first, which sets the
 * list's `overrun`. */
static bool next_category(struct byte_reader *list, uint16_t *type, struct byte_reader *body)
{
    *type = bytes_read_u16(list);
    if (*type == SII_END)
        return false;
    const size_t size = 2 * (size_t)bytes_read_u16(list);
    *body = (struct byte_reader){.bytes = bytes_take(list, size), .end = size};
    /* An EEPROM that was cleared to zeros has no end mark. */
    return !list->overrun && (*type != 0 || size != 0);
}

static bool find_category(struct byte_reader *list, enum sii_category wanted,
                          struct byte_reader *body)
{
    for (uint16_t type = 0; next_category(list, &type, body);)
        if (type == wanted)
            return true;
    return false;
}

static bool has_end_mark(const uint8_t *bytes, size_t size)
{
    struct byte_reader list = categories_of(bytes, size);
    struct byte_reader body;
    find_category(&list, SII_END, &body);
    return !list.overrun;
}

bool sii_is_complete(const uint8_t *bytes, size_t size)
{
    if (size < SII_CATEGORIES)
        return false;
    /* Some devices leave their size at 0 and have categories nevertheless. */
    const size_t kilobits = bytes_load(bytes + SII_KILOBITS, 2) + 1;
    return size >= SII_MAX_SIZE || (kilobits > 1 && size >= kilobits * BYTES_PER_KILOBIT) ||
           has_end_mark(bytes, size);
}

/* Strings count from 1, and each starts with its length. */
static void read_name(struct byte_reader list, struct sii *sii)
{
    struct byte_reader second_list = list;
    struct byte_reader strings;
    struct byte_reader general;
    if (!find_category(&list, SII_STRINGS, &strings))
        return;
    unsigned number = 1;
    if (find_category(&second_list, SII_GENERAL, &general) && general.end > SII_GENERAL_ORDER &&
        general.bytes[SII_GENERAL_ORDER] != 0)
        number = general.bytes[SII_GENERAL_ORDER];
    if (number > bytes_read_u8(&strings))
        return;
    for (; number > 1; number--)
        bytes_take(&strings, bytes_read_u8(&strings));
    const size_t length = bytes_read_u8(&strings);
    const uint8_t *text = bytes_take(&strings, length);
    for (size_t i = 0; text && i < length && i < SII_NAME_SIZE - 1 && text[i] != 0; i++)
        sii->name[i] = (char)(text[i] >= ' ' && text[i] <= '~' ? text[i] : '?');
}

/* Older devices leave the type unset, so it is then derived from the control byte. */
static enum sii_sync_type type_of(const uint8_t *record)
{
    if (bytes_load(record + ESC_SYNC_START, 2) == 0 || record[SII_SYNC_TYPE] > SII_INPUTS)
        return SII_UNUSED;
    if (record[SII_SYNC_TYPE] != SII_UNUSED)
        return (enum sii_sync_type)record[SII_SYNC_TYPE];
    const bool written = record[ESC_SYNC_CONTROL] & ESC_CONTROL_MASTER_WRITES;
    if (record[ESC_SYNC_CONTROL] & ESC_CONTROL_MAILBOX)
        return written ? SII_MAILBOX_OUT : SII_MAILBOX_IN;
    return written ? SII_OUTPUTS : SII_INPUTS;
}

static bool read_syncs(struct byte_reader list, struct sii *sii, struct ec_error *error)
{
    struct byte_reader body;
    if (!find_category(&list, SII_SYNCS, &body))
        return true;
    for (const uint8_t *record; (record = bytes_take(&body, SII_RECORD_SIZE));) {
        if (sii->sync_count == ESC_MAX_SYNCS)
            return ec_fail(error, "it lists more than %d sync managers", ESC_MAX_SYNCS);
        sii->syncs[sii->sync_count++] = (struct sii_sync){
            .type = type_of(record),
            .start = (uint16_t)bytes_load(record + ESC_SYNC_START, 2),
            .bits = 8 * (uint32_t)bytes_load(record + ESC_SYNC_LENGTH, 2),
            .control = record[ESC_SYNC_CONTROL],
            .flags = record[SII_SYNC_FLAGS],
        };
    }
    return true;
}

/* The EEPROM's fixed header gives the mailboxes even if the list of sync managers omits them. */
static void read_mailboxes(const uint8_t *bytes, struct sii *sii)
{
    static const struct sii_sync usual[] = {
        {.type = SII_MAILBOX_OUT,
         .control = ESC_CONTROL_INTERRUPT | ESC_CONTROL_MAILBOX | ESC_CONTROL_MASTER_WRITES},
        {.type = SII_MAILBOX_IN, .control = ESC_CONTROL_INTERRUPT | ESC_CONTROL_MAILBOX},
    };
    for (size_t i = 0; i < 2; i++) {
        const uint8_t *mailbox = bytes + SII_MAILBOXES + 4 * i;
        const uint32_t length = (uint32_t)bytes_load(mailbox + 2, 2);
        if (sii->syncs[i].type != SII_UNUSED || length == 0 || length == UINT16_MAX)
            continue;
        sii->syncs[i] = usual[i];
        sii->syncs[i].start = (uint16_t)bytes_load(mailbox, 2);
        sii->syncs[i].bits = 8 * length;
        if (sii->sync_count <= i)
            sii->sync_count = i + 1;
    }
    sii->has_mailbox = sii->syncs[0].type == SII_MAILBOX_OUT && sii->syncs[0].bits > 0 &&
                       sii->syncs[1].type == SII_MAILBOX_IN && sii->syncs[1].bits > 0;
}

/* A PDO that is not in use by default has an impossible sync manager number, and is skipped. */
static bool add_pdo(struct byte_reader *body, const struct sii *sii, enum sii_sync_type type,
                    uint32_t bits[ESC_MAX_SYNCS], struct ec_error *error)
{
    const uint8_t *pdo = bytes_take(body, SII_RECORD_SIZE);
    const size_t count = pdo ? pdo[SII_PDO_ENTRIES] : 0;
    const uint8_t *entries = bytes_take(body, count * SII_RECORD_SIZE);
    if (!pdo || !entries)
        return ec_fail(error, "a PDO is cut short");
    const uint8_t sync = pdo[SII_PDO_SYNC];
    if (sync >= ESC_MAX_SYNCS || count == 0)
        return true;
    if (sii->syncs[sync].type != type)
        return ec_fail(error, "PDO 0x%04X is assigned to the wrong sync manager, %u",
                       (unsigned)bytes_load(pdo, 2), sync);
    for (size_t i = 0; i < count; i++)
        bits[sync] += entries[i * SII_RECORD_SIZE + SII_ENTRY_BITS];
    if (bits[sync] > MOST_BITS)
        return ec_fail(error, "the PDOs overflow sync manager %u", sync);
    return true;
}

/* PDOs give sizes to the bit. Without them, an enabled sync manager's default length counts. */
static bool read_pdos(struct byte_reader list, enum sii_category category, enum sii_sync_type type,
                      struct sii *sii, struct ec_error *error)
{
    uint32_t bits[ESC_MAX_SYNCS] = {0};
    for (struct byte_reader body; find_category(&list, category, &body);)
        while (body.end - body.at >= SII_RECORD_SIZE)
            if (!add_pdo(&body, sii, type, bits, error))
                return false;
    for (size_t i = 0; i < sii->sync_count; i++) {
        struct sii_sync *sync = &sii->syncs[i];
        if (sync->type == type && (bits[i] > 0 || !(sync->flags & SII_FLAG_ENABLE)))
            sync->bits = bits[i];
    }
    return true;
}

/* Marks the sync manager whose size the configuration may supply. Many slaves with a mailbox report
 * their sizes only through it, and have their data in the first sync manager of each direction. In
 * a slave without a mailbox, a sync manager that is not enabled is unused. */
static void mark_missing_size(struct sii *sii, enum sii_sync_type type)
{
    if (sii_bits(sii, type) > 0)
        return;
    for (size_t i = 0; i < sii->sync_count; i++) {
        struct sii_sync *sync = &sii->syncs[i];
        if (sync->type == type && (sii->has_mailbox || sync->flags & SII_FLAG_ENABLE)) {
            sync->lacks_size = true;
            return;
        }
    }
}

static bool has_only_clocked_modes(struct byte_reader list)
{
    struct byte_reader body;
    if (!find_category(&list, SII_CLOCK_MODES, &body) || body.end < CLOCK_MODE_SIZE)
        return false;
    for (const uint8_t *mode; (mode = bytes_take(&body, CLOCK_MODE_SIZE));)
        if (bytes_load(mode + CLOCK_MODE_ACTIVATION, 2) == 0)
            return false;
    return true;
}

bool sii_parse(const uint8_t *bytes, size_t size, struct sii *sii, struct ec_error *error)
{
    if (size < SII_CATEGORIES)
        return ec_fail(error, "it is cut short");
    const struct byte_reader list = categories_of(bytes, size);
    struct sii found = {
        .vendor = (uint32_t)bytes_load(bytes + SII_VENDOR, 4),
        .product = (uint32_t)bytes_load(bytes + SII_PRODUCT, 4),
        .revision = (uint32_t)bytes_load(bytes + SII_REVISION, 4),
        .needs_clocks = has_only_clocked_modes(list),
    };
    read_name(list, &found);
    if (!read_syncs(list, &found, error))
        return false;
    read_mailboxes(bytes, &found);
    if (!read_pdos(list, SII_OUTPUT_PDOS, SII_OUTPUTS, &found, error) ||
        !read_pdos(list, SII_INPUT_PDOS, SII_INPUTS, &found, error))
        return false;
    mark_missing_size(&found, SII_OUTPUTS);
    mark_missing_size(&found, SII_INPUTS);
    *sii = found;
    return true;
}

uint32_t sii_bits(const struct sii *sii, enum sii_sync_type type)
{
    uint32_t bits = 0;
    for (size_t i = 0; i < sii->sync_count; i++)
        if (sii->syncs[i].type == type && sii->syncs[i].bits > 0)
            bits = 8 * ec_bytes_for(bits) + sii->syncs[i].bits;
    return bits;
}

bool sii_lacks_size(const struct sii *sii, enum sii_sync_type type)
{
    for (size_t i = 0; i < sii->sync_count; i++)
        if (sii->syncs[i].type == type && sii->syncs[i].lacks_size)
            return true;
    return false;
}

void sii_supply_size(struct sii *sii, enum sii_sync_type type, uint32_t bits)
{
    for (size_t i = 0; i < sii->sync_count; i++)
        if (sii->syncs[i].type == type && sii->syncs[i].lacks_size)
            sii->syncs[i].bits = bits;
}

bool sii_lacks_watchdog(const struct sii *sii)
{
    for (size_t i = 0; i < sii->sync_count; i++) {
        const struct sii_sync *sync = &sii->syncs[i];
        if (sync->type == SII_OUTPUTS && sync->bits > 0 && !(sync->flags & SII_FLAG_VIRTUAL) &&
            sync->control & ESC_CONTROL_WATCHDOG)
            return false;
    }
    return sii_bits(sii, SII_OUTPUTS) > 0;
}
