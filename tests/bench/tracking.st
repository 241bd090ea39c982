(* Product tracking on a conveyor of 100 positions. Each scan shifts the records by one position,
   lets two stations write their results, and searches for a product and for an order's products. *)
TYPE product :
  STRUCT
    id : DINT;
    order : DINT;
    weight : DINT;
    size : REAL;
    lane : INT;
    present : BOOL;
    rejected : BOOL;
  END_STRUCT;
END_TYPE

PROGRAM main
  VAR
    belt : ARRAY[1..100] OF product;
    entering : product;
    leaving : product;
    i : INT;
    serial : DINT;
    wanted : DINT;
    found : INT;
    pieces : DINT;
    total : DINT;
    shipped : DINT;
    checksum : DINT;
  END_VAR
  serial := serial MOD 1000000 + 1;
  entering.id := serial;
  entering.order := serial / 16;
  entering.size := DINT_TO_REAL(200 + serial MOD 90);
  entering.present := serial MOD 7 <> 0;

  leaving := belt[100];
  FOR i := 100 TO 2 BY -1 DO
    belt[i] := belt[i - 1];
  END_FOR;
  belt[1] := entering;

  IF belt[20].present THEN
    belt[20].weight := 450 + belt[20].id * 13 MOD 120;
  END_IF;
  IF belt[45].present THEN
    belt[45].rejected := belt[45].weight > 560 OR belt[45].size > 285.0;
    belt[45].lane := DINT_TO_INT(belt[45].order MOD 6 + 1);
  END_IF;
  IF leaving.present AND NOT leaving.rejected THEN
    shipped := (shipped + INT_TO_DINT(leaving.lane)) MOD 1000;
  END_IF;

  wanted := serial - serial * 29 MOD 120;
  found := 0;
  FOR i := 1 TO 100 DO
    IF belt[i].present AND belt[i].id = wanted THEN
      found := i;
      EXIT;
    END_IF;
  END_FOR;

  pieces := 0;
  total := 0;
  FOR i := 1 TO 100 DO
    IF belt[i].order = wanted / 16 AND belt[i].present AND NOT belt[i].rejected THEN
      pieces := pieces + 1;
      total := total + belt[i].weight;
    END_IF;
  END_FOR;
  checksum := (checksum * 31 + INT_TO_DINT(found) + pieces + total + shipped) MOD 1000003;
END_PROGRAM

CONFIGURATION cfg
  RESOURCE res ON PLC
    TASK cyc(INTERVAL := T#10ms, PRIORITY := 1);
    PROGRAM inst WITH cyc : main;
  END_RESOURCE
END_CONFIGURATION
