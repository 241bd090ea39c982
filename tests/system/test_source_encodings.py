"""Sources in code pages: --encoding, and the warning for those that are read in the wrong one."""

import codecs

from harness import BIN, DaemonTest, Result

FOREIGN = {
    "windows-1251": ["Да", "Нет", "Вкл", "Авария", "СТОП", "Насос 1", "Pump ошибка", "кг", "м/с", "Помилка"],
    "koi8-r": ["Авария", "Пуск"],
    "cp866": ["Авария", "Насос"],
    "windows-1253": ["Ναι", "Σφάλμα", "Θερμοκρασία"],
    "windows-1255": ["שגיאה"],
    "windows-1256": ["خطأ"],
    "gbk": ["报警", "温度", "开", "关", "停止", "运行", "水位过高", "启动", "电机1", "故障", "压力"],
    "shift_jis": ["警報", "温度", "運転", "停止", "アラーム", "ポンプ", "はい", "異常", "水位", "起動", "ｱﾗｰﾑ"],
    "big5": ["警報", "溫度", "停止", "開", "水位", "運轉"],
    "euc-kr": ["경보", "온도", "정지", "운전", "펌프"],
    "windows-1250": ["Błąd", "Ciśnienie wyłączone", "sygnał", "Ładowanie", "Příliš", "čerpadlo", "Měření", "Hőmérséklet"],
}
WESTERN = [
    *["Größe", "Überlast", "Störung: Öl zu heiß", "äöüÄÖÜß", "„Tür öffnen“", "»Rücklauf«", "süß", "motorÜberlast", "Ø 20"],
    *["Arrêt d’urgence", "Température élevée", "créée", "à", "«\u00a0État\u00a0»", "l’œuvre", "çà et là", "où", "1ère", "éèàç"],
    *["¿Está vacío?", "¡Atención!", "Presión máxima", "año", "¡Éxito!", "n.º 1", "1.ª", "pingüino", "áéíóúñ", "Pressão", "ações"],
    *["Nødstop", "Ærø", "på", "å", "æøå", "Säkerhetsdörr", "hääyö", "Hälytys", "Þrýstingur", "þú", "città", "così", "più"],
    *["°C", "20 °C ± 0,5", "µs", "m³/h", "Nm³h", "mm²", "min-¹", "5 €", "£5", "3 × 4", "½", "±½°", "5 ‰", "§ 3", "°µ²³", "N·m"],
    *["© Müller®", "“A”", "‘a’ or ‘b’", "Läuft…", "A – B", "• eins", "geht´s", "µm/°C", "Noël", "CAFÉ", "cœur", "––––", "10±2°C"],
]


def program(*texts: str, comment: str = "") -> str:
    lines = "".join(f's{number} : WSTRING := "{text}";\r\n' for number, text in enumerate(texts))
    return f"PROGRAM main VAR (* {comment} *)\r\n{lines}END_VAR\r\nEND_PROGRAM\r\n"


class Encodings(DaemonTest):
    def call(self, command: str, source: bytes, status: int = 0) -> Result:
        path = self.folder / "main.st"
        path.write_bytes(source)
        name, *options = command.split()
        result = self.execute(BIN / name, *options, path)
        self.assertEqual(result.returncode, status, result.stderr)
        return result

    def test_a_named_encoding_gives_the_true_text(self) -> None:
        for encoding, texts in FOREIGN.items():
            with self.subTest(encoding):
                run = self.call(f"plcvm run --encoding {encoding} --scans 1 --dump-vars -", program(*texts).encode(encoding))
                self.assertEqual([line.split(": ", 1)[1] for line in run.stdout.splitlines()], [f'"{t}"' for t in texts])
                self.assertEqual(run.stderr, "")

    def test_text_in_another_code_page_gets_a_warning_by_itself(self) -> None:
        for encoding, texts in FOREIGN.items():
            for text in texts:
                with self.subTest(f"{encoding}: {text}"):
                    told = self.call("plcvmc --check --werror", program(text).encode(encoding)).stderr
                    self.assertRegex(told, r"main.st:2:17: warning: .*--encoding.* \[encoding\]")

    def test_western_text_gets_none(self) -> None:
        self.assertEqual(self.call("plcvmc --check", program(*WESTERN).encode("windows-1252")).stderr, "")

    def test_comments_get_none_but_tell_about_a_single_letter(self) -> None:
        source = program("on", "°C", "В", comment="Напряжение сети в вольтах, не более").encode("windows-1251")
        told = self.call("plcvmc --check", source).stderr
        self.assertEqual(told.count("warning:"), 1, told)
        self.assertIn("main.st:4:17: warning:", told)

    def test_a_label_is_checked_and_decoded(self) -> None:
        source = "PROGRAM main VAR\nn : INT; // @hmi(label = 'Уровень')\nEND_VAR END_PROGRAM".encode("windows-1251")
        self.assertIn("main.st:2:27: warning: ", self.call("plcvmc --check", source).stderr)
        self.call("plcvmc --werror=all --encoding cp1251", source)
        self.assertIn("Уровень".encode(), (self.folder / "main.plcb").read_bytes())

    def test_a_byte_order_mark_wins(self) -> None:
        text = program("Авария")
        for source in text.encode("utf-8-sig"), text.encode("utf-16"), codecs.BOM_UTF16_BE + text.encode("utf-16-be"):
            run = self.call("plcvm run --encoding GBK --scans 1 --dump-vars -", source)
            self.assertEqual((run.stdout, run.stderr), ('main.s0: "Авария"\n', ""))
        self.assertIn("looks like UTF-8", self.call("plcvmc --check --encoding cp1251", text.encode()).stderr)
        self.call("plcvmc --check --werror=all --encoding utf-8", text.encode())

    def test_places_count_characters(self) -> None:
        source = "PROGRAM main VAR n : INT; END_VAR\r\n(* 表示 *) n := 1 / n;\r\nEND_PROGRAM"
        self.assertIn("main.st:2", self.call("plcvm run --encoding Shift-JIS", source.encode("shift_jis"), 1).stderr)
        wrong = source.replace("/ n", "/ m").encode("shift_jis")
        self.assertIn("main.st:2:19: error: 'm'", self.call("plcvm check --encoding Shift-JIS", wrong, 2).stderr)

    def test_bad_names_and_bytes_are_refused(self) -> None:
        for name in "klingon", "", "GBK//IGNORE":
            self.assertIn(f"unknown encoding '{name}'", self.call(f"plcvmc --encoding={name}", b"", 2).stderr)
        for ending in b"\x81 *)", b"\x81":
            told = self.call("plcvmc --encoding GBK", "\r\n\r(* 温度".encode("gbk") + ending, 1).stderr
            self.assertIn("main.st:3:6: error: the byte 16#81 starts no character of GBK", told)
        self.assertFalse((self.folder / "main.plcb").exists())
        container = self.execute(BIN / "plcvm", "check", "--encoding", "GBK", "main.plcb")
        self.assertIn("--encoding is for source files", container.stderr)

    def test_a_string_refuses_what_only_a_wstring_holds(self) -> None:
        source = "PROGRAM main VAR s : STRING := 'Да'; END_VAR END_PROGRAM"
        self.assertIn("use a WSTRING", self.call("plcvmc --encoding cp1251", source.encode("cp1251"), 1).stderr)
        self.call("plcvmc --encoding cp1251", source.replace("STRING", "WSTRING").encode("cp1251"))
