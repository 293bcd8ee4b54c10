package store

import (
	"bytes"
	"context"
	"crypto/sha256"
	"database/sql"
	"encoding/hex"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"time"

	"github.com/google/uuid"
)

// chunkSize is the most that one transaction writes or removes, so that on SQLite a
// large file makes no other write wait for long.
const chunkSize = 1 << 20

// errSwept is the error for a file that was taken for abandoned while it was written.
var errSwept = errors.New("the upload stalled for so long that it was removed")

// upload is a file that is stored and has no job yet.
type upload struct {
	id, name string
	sha256   []byte
}

// upload stores a file. With an error too, the result names what is to be discarded.
func (s *Store) upload(ctx context.Context, name string, content io.Reader) (upload, error) {
	file, digest, buffer := upload{id: uuid.NewString(), name: name}, sha256.New(), &bytes.Buffer{}
	_, err := s.writer.ExecContext(ctx, "INSERT INTO files (id, name, touched_at) VALUES ($1, $2, "+s.now+")", file.id, []byte(name))
	for start := int64(0); err == nil && file.sha256 == nil; start += chunkSize {
		buffer.Reset()
		if _, err := buffer.ReadFrom(io.LimitReader(content, chunkSize)); err != nil {
			return file, err
		}
		chunk := buffer.Bytes()
		if digest.Write(chunk); len(chunk) < chunkSize {
			file.sha256 = digest.Sum(nil)
		}
		err = s.transact(ctx, func(tx *sql.Tx) error {
			err := changeOne(ctx, tx, errSwept, "UPDATE files SET size = $2, sha256 = $3, touched_at = "+s.now+" WHERE id = $1 AND touched_at > 0",
				file.id, start+int64(len(chunk)), file.sha256)
			if err == nil && len(chunk) > 0 {
				_, err = tx.ExecContext(ctx, "INSERT INTO chunks (file_id, start, content) VALUES ($1, $2, $3)", file.id, start, chunk)
			}
			return err
		})
	}
	return file, err
}

// File describes one of a job's files.
type File struct {
	Name   string `json:"name"` // as the problem writes it
	Size   int64  `json:"size"`
	SHA256 string `json:"sha256"` // in hexadecimal
}

// Files lists a job's files in the order of their names.
func (s *Store) Files(ctx context.Context, jobID string) ([]File, error) {
	return collect(ctx, s.reader, func(rows *sql.Rows) (file File, err error) {
		var digest []byte
		err = rows.Scan(&file.Name, &file.Size, &digest)
		file.SHA256 = hex.EncodeToString(digest)
		return file, err
	}, "SELECT name, size, sha256 FROM files WHERE job_id = $1 ORDER BY name", jobID)
}

// OpenFile returns one of a job's files. If it has none of that name, the error is
// fs.ErrNotExist. No connection is held between two reads.
func (s *Store) OpenFile(ctx context.Context, jobID, name string) (io.Reader, error) {
	r := &chunkReader{ctx: ctx, db: s.reader}
	err := s.reader.QueryRowContext(ctx, "SELECT id, size FROM files WHERE job_id = $1 AND name = $2", jobID, []byte(name)).Scan(&r.id, &r.size)
	if errors.Is(err, sql.ErrNoRows) {
		err = fs.ErrNotExist
	}
	return r, err
}

type chunkReader struct {
	ctx        context.Context
	db         *sql.DB
	id         string
	next, size int64
	rest       []byte // of the last chunk
}

func (r *chunkReader) Read(p []byte) (int, error) {
	if len(r.rest) == 0 {
		if r.next >= r.size {
			return 0, io.EOF
		}
		if err := r.db.QueryRowContext(r.ctx, "SELECT content FROM chunks WHERE file_id = $1 AND start = $2", r.id, r.next).Scan(&r.rest); err != nil {
			return 0, fmt.Errorf("read a stored file: %w", err)
		}
		r.next += int64(len(r.rest))
	}
	n := copy(p, r.rest)
	r.rest = r.rest[n:]
	return n, nil
}

// Sweep removes the files that a process left behind when it ended: those that it
// was removing, and those without a job that have not grown for so long.
func (s *Store) Sweep(ctx context.Context, abandoned time.Duration) error {
	ids, err := collect(ctx, s.reader, scanText, "SELECT id FROM files WHERE job_id IS NULL AND touched_at < "+s.now+" - $1", abandoned.Microseconds())
	if err != nil {
		return err
	}
	return s.discard(ctx, ids)
}

// discard removes those of some files that have no job.
func (s *Store) discard(ctx context.Context, ids []string) error {
	for _, id := range ids {
		// The mark keeps a job from taking the file meanwhile.
		err := changeOne(ctx, s.writer, ErrNotFound, "UPDATE files SET touched_at = 0 WHERE id = $1 AND job_id IS NULL", id)
		if errors.Is(err, ErrNotFound) {
			continue
		}
		for err == nil {
			err = changeOne(ctx, s.writer, io.EOF, "DELETE FROM chunks WHERE file_id = $1 AND start = (SELECT max(start) FROM chunks WHERE file_id = $1)", id)
		}
		if !errors.Is(err, io.EOF) {
			return err
		}
		if _, err := s.writer.ExecContext(ctx, "DELETE FROM files WHERE id = $1", id); err != nil {
			return err
		}
	}
	return nil
}
