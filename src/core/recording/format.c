#include "core/recording/format.h"

#include "base/bytes.h"
#include "model/container/checksum.h"

void draft_add(struct draft *draft, const void *bytes, size_t size)
{
    if (draft->out_of_memory || size == 0)
        return;
    if (size > RECORDING_MAX_BYTES - draft->bytes.count || !vector_reserve(&draft->bytes, size)) {
        draft->out_of_memory = true;
        return;
    }
    memcpy(draft->bytes.items + draft->bytes.count, bytes, size);
    draft->bytes.count += (uint32_t)size;
}

void draft_add_number(struct draft *draft, size_t size, uint64_t number)
{
    draft_add(draft, &number, size);
}

uint32_t draft_open(struct draft *draft)
{
    draft_add_number(draft, sizeof(uint32_t), 0);
    return draft->bytes.count;
}

uint32_t draft_open_section(struct draft *draft, const char *tag)
{
    draft_add(draft, tag, RECORDING_TAG_BYTES);
    draft_add_number(draft, 1, RECORDING_REQUIRED);
    return draft_open(draft);
}

void draft_close(struct draft *draft, uint32_t opened)
{
    if (!draft->out_of_memory)
        bytes_store(draft->bytes.items + opened - sizeof(uint32_t), sizeof(uint32_t),
                    draft->bytes.count - opened);
}

void draft_begin_file(struct draft *draft, const struct recording_label *label)
{
    draft_add(draft, RECORDING_MAGIC, RECORDING_MAGIC_BYTES);
    draft_add_number(draft, sizeof(uint16_t), RECORDING_MAJOR);
    draft_add_number(draft, sizeof(uint16_t), RECORDING_MINOR);
    draft_add_number(draft, sizeof(uint32_t), 0);

    const uint32_t section = draft_open_section(draft, RECORDING_LABEL);
    const char *const texts[] = {label->instance, label->version, label->cause};
    draft_add_number(draft, sizeof label->saved_at, (uint64_t)label->saved_at);
    for (size_t i = 0; i < COUNT_OF(texts); i++) {
        draft_add_number(draft, 1, strlen(texts[i]));
        draft_add(draft, texts[i], strlen(texts[i]));
    }
    draft_close(draft, section);
}

bool draft_end_file(struct draft *draft, struct error *error)
{
    if (draft->out_of_memory)
        return error_out_of_memory(error);
    bytes_store(draft->bytes.items + RECORDING_SIZE_AT, sizeof(uint32_t),
                draft->bytes.count + RECORDING_CHECKSUM_BYTES);
    draft_add_number(draft, RECORDING_CHECKSUM_BYTES,
                     checksum_crc32c(draft->bytes.items, draft->bytes.count));
    return !draft->out_of_memory || error_out_of_memory(error);
}
