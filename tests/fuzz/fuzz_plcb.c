/* Fuzzes the .plcb reader and the verifier. A program that they accept is exercised. */
#include "exercise.h"
#include "fuzz.h"
#include "model/container/container.h"
#include "mutate.h"

size_t LLVMFuzzerCustomMutator(uint8_t *data, size_t size, size_t room, unsigned seed)
{
    return mutate_container((struct mutant){data, size, room}, &(uint64_t){seed});
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    struct error error = {0};
    struct program *program = container_read(data, size, &error);
    if (program)
        exercise(program);
    else
        fuzz_expect_reason(&error);
    return 0;
}
