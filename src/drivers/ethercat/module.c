#include "drivers/ethercat/module.h"

#include <inttypes.h>
#include <stdio.h>
#include <strings.h>

enum {
    BECKHOFF = 2
};

/* A product code is the number in the model's name, then a code for the family. */
static const struct model {
    const char *name;
    uint32_t product;
    uint32_t input_bits;
    uint32_t output_bits;
} models[] = {
    {"EK1100", 0x044C2C52, 0, 0},  {"EK1110", 0x04562C52, 0, 0},  {"EK1122", 0x04622C52, 0, 0},
    {"EL1002", 0x03EA3052, 2, 0},  {"EL1004", 0x03EC3052, 4, 0},  {"EL1008", 0x03F03052, 8, 0},
    {"EL1012", 0x03F43052, 2, 0},  {"EL1014", 0x03F63052, 4, 0},  {"EL1018", 0x03FA3052, 8, 0},
    {"EL1809", 0x07113052, 16, 0}, {"EL1819", 0x071B3052, 16, 0}, {"EL2002", 0x07D23052, 0, 2},
    {"EL2004", 0x07D43052, 0, 4},  {"EL2008", 0x07D83052, 0, 8},  {"EL2809", 0x0AF93052, 0, 16},
    {"EL2828", 0x0B0C3052, 0, 8},  {"EL2889", 0x0B493052, 0, 16},
};

struct ec_module ec_module_named(const char *name)
{
    struct ec_module module = {name, EC_ANY, EC_ANY, EC_ANY, {0}};
    for (size_t i = 0; i < sizeof models / sizeof models[0]; i++) {
        if (strcasecmp(models[i].name, name) != 0)
            continue;
        module.model = models[i].name;
        module.vendor = BECKHOFF;
        module.product = models[i].product;
        module.bits[EC_INPUTS] = models[i].input_bits;
        module.bits[EC_OUTPUTS] = models[i].output_bits;
    }
    return module;
}

static bool allows(int64_t wanted, uint32_t found)
{
    return wanted == EC_ANY || wanted == found;
}

static bool check_identity(const struct ec_module *module, const struct sii *sii,
                           struct ec_error *error)
{
    if (allows(module->vendor, sii->vendor) && allows(module->product, sii->product) &&
        allows(module->revision, sii->revision) &&
        (module->product != EC_ANY || strcasecmp(module->model, sii->name) == 0))
        return true;
    const int64_t codes[] = {module->vendor, module->product, module->revision};
    static const char *const keys[] = {"vendor", "product", "revision"};
    char wanted[80] = "";
    for (size_t i = 0, at = 0; i < sizeof codes / sizeof codes[0]; i++)
        if (codes[i] != EC_ANY)
            at += (size_t)snprintf(wanted + at, sizeof wanted - at, ", %s 0x%" PRIX32, keys[i],
                                   (uint32_t)codes[i]);
    return ec_fail(error,
                   "it has vendor 0x%" PRIX32 ", product 0x%" PRIX32 ", revision 0x%" PRIX32
                   ", but the configuration expects %s%s",
                   sii->vendor, sii->product, sii->revision, module->model, wanted);
}

static bool match_size(const struct ec_module *module, struct sii *sii, enum ec_direction direction,
                       struct ec_error *error)
{
    sii_supply_size(sii, ec_sync_type(direction), module->bits[direction]);
    const uint32_t bits = sii_bits(sii, ec_sync_type(direction));
    if (bits == module->bits[direction])
        return true;
    const char *word = direction == EC_INPUTS ? "input" : "output";
    if (bits == 0)
        return ec_fail(error, "its EEPROM has no sync manager for %ss, but %s_bits is %" PRIu32,
                       word, word, module->bits[direction]);
    return ec_fail(error, "its EEPROM gives %" PRIu32 " %s bits, but %s_bits is %" PRIu32 "%s",
                   bits, word, word, module->bits[direction],
                   sii->has_mailbox ? "; another layout would need set-up through its mailbox, "
                                      "which is not supported"
                                    : "");
}

bool ec_module_match(const struct ec_module *module, struct sii *sii, struct ec_error *error)
{
    return check_identity(module, sii, error) && match_size(module, sii, EC_INPUTS, error) &&
           match_size(module, sii, EC_OUTPUTS, error);
}
