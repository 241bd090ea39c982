# Embeds the web pages in the program. Folders are prerequisites too, so that removing a file is
# noticed. tsconfig.json is only for the type checker.
SITE := src/service/pages
SITE_FIND = $(if $(wildcard $(SITE)),$(shell find $(SITE) $(1) ! -name '.*' ! -name tsconfig.json))
$(BUILD)/site_files.c: src/service/http/embed $(call SITE_FIND)
	@mkdir -p $(@D)
	src/service/http/embed $(SITE) $(sort $(call SITE_FIND,-type f)) >$@

$(BUILD)/obj/site_files.o: $(BUILD)/site_files.c src/service/http/site.h
	@mkdir -p $(@D)
	$(CC) $(PROJECT_CFLAGS) $(CPPFLAGS) $(CFLAGS) -c $< -o $@

$(ARCHIVE): $(BUILD)/obj/site_files.o
