package remote

import (
	"context"
	"errors"
	"fmt"
	"io"
	"maps"
	"mime"
	"mime/multipart"
	"net/http"
	"net/textproto"
	"slices"
)

// upload is the body of one submission. It streams the files, so that none is held in memory.
type upload struct {
	*io.PipeReader
	contentType string
	hasFiles    bool
	written     chan error
}

func startUpload(document []byte, files map[string]io.Reader) *upload {
	body, pipe := io.Pipe()
	form := multipart.NewWriter(pipe)
	u := &upload{body, form.FormDataContentType(), len(files) > 0, make(chan error, 1)}
	go func() {
		err := writeForm(form, document, files)
		pipe.CloseWithError(err)
		u.written <- err
	}()
	return u
}

// announce lets a server refuse before the files are sent. A refusal in the midst of
// them may be lost with the connection.
func (u *upload) announce(_ context.Context, request *http.Request) error {
	if u.hasFiles {
		request.Header.Set("Expect", "100-continue")
	}
	return nil
}

// stop waits for the reading of the files to end, and returns any error in it.
func (u *upload) stop(ctx context.Context) error {
	u.Close()
	select {
	case err := <-u.written:
		if !errors.Is(err, io.ErrClosedPipe) {
			return err
		}
	case <-ctx.Done():
	}
	return nil
}

func writeForm(form *multipart.Writer, document []byte, files map[string]io.Reader) error {
	if err := form.WriteField("problem", string(document)); err != nil {
		return err
	}
	for _, name := range slices.Sorted(maps.Keys(files)) {
		disposition := mime.FormatMediaType("form-data", map[string]string{"name": "files", "filename": name})
		part, err := form.CreatePart(textproto.MIMEHeader{"Content-Disposition": {disposition}})
		if err != nil {
			return err
		}
		if _, err := io.Copy(part, files[name]); err != nil {
			return fmt.Errorf("the file %s cannot be read: %w", name, err)
		}
	}
	return form.Close()
}

// rewind makes the files ready for another upload. A named pipe would not give the
// same bytes again, even if it were opened anew.
func rewind(files map[string]io.Reader) error {
	for name, file := range files {
		if seeker, ok := file.(io.Seeker); ok {
			if _, err := seeker.Seek(0, io.SeekStart); err == nil {
				continue
			}
		}
		return fmt.Errorf("the file %s cannot be read twice, so there is no second attempt", name)
	}
	return nil
}
