#include "core/recording/format.h"

#include "base/bytes.h"
#include "model/container/checksum.h"

void recording_buffer_add(struct recording_buffer *buffer, const void *bytes, size_t size)
{
    if (buffer->out_of_memory || size == 0)
        return;
    if (size > RECORDING_MAX_BYTES - buffer->bytes.count || !vector_reserve(&buffer->bytes, size)) {
        buffer->out_of_memory = true;
        return;
    }
    memcpy(buffer->bytes.items + buffer->bytes.count, bytes, size);
    buffer->bytes.count += (uint32_t)size;
}

void recording_buffer_add_number(struct recording_buffer *buffer, size_t size, uint64_t number)
{
    recording_buffer_add(buffer, &number, size);
}

uint32_t recording_buffer_open(struct recording_buffer *buffer)
{
    recording_buffer_add_number(buffer, sizeof(uint32_t), 0);
    return buffer->bytes.count;
}

uint32_t recording_buffer_open_section(struct recording_buffer *buffer, const char *tag)
{
    recording_buffer_add(buffer, tag, RECORDING_TAG_BYTES);
    recording_buffer_add_number(buffer, 1, RECORDING_REQUIRED);
    return recording_buffer_open(buffer);
}

void recording_buffer_close(struct recording_buffer *buffer, uint32_t opened)
{
    if (!buffer->out_of_memory)
        bytes_store(buffer->bytes.items + opened - sizeof(uint32_t), sizeof(uint32_t),
                    buffer->bytes.count - opened);
}

void recording_buffer_begin_file(struct recording_buffer *buffer,
                                 const struct recording_label *label)
{
    recording_buffer_add(buffer, RECORDING_MAGIC, RECORDING_MAGIC_BYTES);
    recording_buffer_add_number(buffer, sizeof(uint16_t), RECORDING_MAJOR);
    recording_buffer_add_number(buffer, sizeof(uint16_t), RECORDING_MINOR);
    recording_buffer_add_number(buffer, sizeof(uint32_t), 0);

    const uint32_t section = recording_buffer_open_section(buffer, RECORDING_LABEL);
    const char *const texts[] = {label->instance, label->version, label->cause};
    recording_buffer_add_number(buffer, sizeof label->saved_at, (uint64_t)label->saved_at);
    for (size_t i = 0; i < COUNT_OF(texts); i++) {
        recording_buffer_add_number(buffer, 1, strlen(texts[i]));
        recording_buffer_add(buffer, texts[i], strlen(texts[i]));
    }
    recording_buffer_close(buffer, section);
}

bool recording_buffer_end_file(struct recording_buffer *buffer, struct error *error)
{
    if (buffer->out_of_memory)
        return error_out_of_memory(error);
    bytes_store(buffer->bytes.items + RECORDING_SIZE_AT, sizeof(uint32_t),
                buffer->bytes.count + RECORDING_CHECKSUM_BYTES);
    recording_buffer_add_number(buffer, RECORDING_CHECKSUM_BYTES,
                                checksum_crc32c(buffer->bytes.items, buffer->bytes.count));
    return !buffer->out_of_memory || error_out_of_memory(error);
}
