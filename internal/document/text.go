package document

import (
	"bytes"
	"fmt"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

// toUTF8 returns the text of a file in UTF-8, without a byte-order mark.
func toUTF8(data []byte) ([]byte, error) {
	if wide := wideEncoding(data); wide != nil {
		var err error
		data, err = wide.NewDecoder().Bytes(data)
		if err != nil {
			return nil, &SyntaxError{1, 1, "the text cannot be decoded; save it as UTF-8"}
		}
	}
	data = bytes.TrimLeft(data, "\ufeff")
	for offset := 0; offset < len(data); {
		r, size := utf8.DecodeRune(data[offset:])
		if r == utf8.RuneError && size == 1 {
			// Which code page it is cannot be told, and a guess could merge two names.
			return nil, syntaxError(data, offset, "the byte 0x%02X is not UTF-8; save the file as UTF-8", data[offset])
		}
		offset += size
	}
	return data, nil
}

// wideEncoding recognises UTF-16 and UTF-32 by the byte-order mark, or by the
// zeros around the first character, which in JSON is ASCII.
func wideEncoding(data []byte) encoding.Encoding {
	if len(data) < 4 {
		return nil
	}
	switch head := string(data[:4]); {
	case head == "\xff\xfe\x00\x00" || head[1:] == "\x00\x00\x00":
		return utf32.UTF32(utf32.LittleEndian, utf32.IgnoreBOM)
	case head[:2] == "\x00\x00":
		return utf32.UTF32(utf32.BigEndian, utf32.IgnoreBOM)
	case head[:2] == "\xff\xfe" || head[1] == 0:
		return unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)
	case head[:2] == "\xfe\xff" || head[0] == 0:
		return unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)
	}
	return nil
}

// position returns the line and column of a byte. Lines end in LF, CRLF or CR.
func position(text []byte, offset int) (line, column int) {
	before := text[:min(offset, len(text))]
	line = 1 + bytes.Count(before, []byte("\n")) + bytes.Count(before, []byte("\r")) - bytes.Count(before, []byte("\r\n"))
	return line, 1 + utf8.RuneCount(before[bytes.LastIndexAny(before, "\r\n")+1:])
}

func syntaxError(text []byte, offset int, format string, args ...any) *SyntaxError {
	line, column := position(text, offset)
	return &SyntaxError{line, column, fmt.Sprintf(format, args...)}
}
