(* A scan and weigh station. Each scan builds the scanner's telegram, splits it into fields, decodes
   the GS1 barcode, and writes the host's reply and the operator's message. *)
FUNCTION pad : STRING
  VAR_INPUT
    number : DINT;
    digits : INT;
  END_VAR
  pad := RIGHT(CONCAT('00000000', DINT_TO_STRING(number)), digits);
END_FUNCTION

PROGRAM main
  VAR
    serial : DINT;
    telegram : STRING;
    rest : STRING;
    fields : ARRAY[1..5] OF STRING;
    count : INT;
    position : INT;
    article : STRING;
    batch : STRING;
    company : DINT;
    weight : REAL;
    lane : DINT;
    reply : STRING;
    message : STRING;
    rejects : DINT;
    checksum : DINT;
  END_VAR
  (* The telegram, such as RD;000017;(01)04012345000629(10)LOT17;14.25;OK; *)
  serial := serial MOD 999999 + 1;
  telegram := CONCAT('RD;', pad(serial, 6), ';(01)0401234', pad(serial * 37 MOD 10000000, 7));
  telegram := CONCAT(telegram, '(10)LOT', DINT_TO_STRING(serial MOD 977), ';');
  telegram := CONCAT(telegram, REAL_TO_STRING(DINT_TO_REAL(serial MOD 200 * 2 + 41) / 4.0));
  IF serial MOD 11 = 0 THEN
    telegram := CONCAT(telegram, ';NOREAD;');
  ELSE
    telegram := CONCAT(telegram, ';OK;');
  END_IF;

  rest := telegram;
  count := 0;
  position := FIND(rest, ';');
  WHILE position > 0 AND count < 5 DO
    count := count + 1;
    fields[count] := LEFT(rest, position - 1);
    rest := DELETE(rest, position, 1);
    position := FIND(rest, ';');
  END_WHILE;

  article := MID(fields[3], 14, FIND(fields[3], '(01)') + 4);
  batch := RIGHT(fields[3], LEN(fields[3]) - FIND(fields[3], '(10)') - 3);
  company := STRING_TO_DINT(MID(article, 7, 2));
  weight := STRING_TO_REAL(fields[4]);
  IF fields[1] = 'RD' AND fields[5] = 'OK' AND weight < 100.0 THEN
    lane := (company + STRING_TO_DINT(RIGHT(article, 4))) MOD 12 + 1;
    message := 'Parcel {serial} of batch {batch} goes to lane {lane}';
  ELSE
    lane := 0;
    rejects := rejects + 1;
    message := 'Check parcel {serial} of batch {batch} by hand (reject lane {lane})';
  END_IF;

  reply := CONCAT('AK;', fields[2], ';', pad(lane, 2), ';', article);
  position := FIND(message, '{serial}');
  message := REPLACE(message, DINT_TO_STRING(STRING_TO_DINT(fields[2])), 8, position);
  message := REPLACE(message, batch, 7, FIND(message, '{batch}'));
  message := REPLACE(message, DINT_TO_STRING(lane), 6, FIND(message, '{lane}'));
  message := INSERT(message, 'no. ', FIND(message, 'arcel ') + 5);

  checksum := (checksum * 31 + INT_TO_DINT(LEN(message) + FIND(message, 'lane'))
               + STRING_TO_DINT(MID(reply, 2, 11)) + STRING_TO_DINT(RIGHT(reply, 3))
               + REAL_TO_DINT(weight * 4.0) + rejects MOD 1000) MOD 1000003;
END_PROGRAM

CONFIGURATION cfg
  RESOURCE res ON PLC
    TASK cyc(INTERVAL := T#10ms, PRIORITY := 1);
    PROGRAM inst WITH cyc : main;
  END_RESOURCE
END_CONFIGURATION
