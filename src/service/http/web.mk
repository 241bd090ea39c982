# The pages are part of the program. Folders count too, so that removing a file is noticed.
SITE := src/service/http/site
$(BUILD)/site_files.c: src/service/http/embed $(if $(wildcard $(SITE)),$(shell find $(SITE) ! -name '.*'))
	@mkdir -p $(@D)
	src/service/http/embed $(SITE) $(sort $(if $(wildcard $(SITE)),$(shell find $(SITE) -type f ! -name '.*'))) >$@

# Otherwise a built-in rule would try to link the folder from site.c.
$(SITE): ;

$(BUILD)/obj/site_files.o: $(BUILD)/site_files.c src/service/http/site.h
	@mkdir -p $(@D)
	$(CC) $(PROJECT_CFLAGS) $(CPPFLAGS) $(CFLAGS) -c $< -o $@

$(ARCHIVE): $(BUILD)/obj/site_files.o
