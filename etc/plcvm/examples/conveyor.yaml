# A sorting conveyor with an event task, on a simulated belt. In a copy of this folder:
#
#   plcvmc conveyor.st
#   plcvm daemon conveyor.yaml &
#   plcvmctl -i conveyor status                the task box_seen runs once for each box
#   plcvmctl -i conveyor set model.jam TRUE    stops the belt after two seconds
#
# For a real belt, declare simulate as FALSE and add the drivers under io; see plcvm.yaml(5).
container: conveyor.plcb
state_dir: conveyor-state   # under plcvm@.service, leave this out
