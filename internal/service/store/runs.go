package store

import (
	"context"
	"crypto/sha256"
	"database/sql"
	"encoding/binary"
	"time"

	"github.com/pfbound/pfbound/internal/model/external"
)

// Journal returns that of a job's runs of an external model. It needs no lease: a run is a
// fact, whichever worker made it.
func (s *Store) Journal(jobID string) external.Journal { return journal{s, jobID} }

type journal struct {
	*Store
	jobID string
}

func (j journal) Load(ctx context.Context) ([]external.Run, error) {
	return collect(ctx, j.reader, func(rows *sql.Rows) (run external.Run, err error) {
		var input, output []byte
		err = rows.Scan(&input, &output, &run.Crash, &run.Calls)
		run.Input, run.Output = unpack(input), unpack(output)
		return run, err
	}, "SELECT input, output, crash, calls FROM runs WHERE job_id = $1", j.jobID)
}

// Save goes on when ctx ends, as a run that has finished may have taken hours.
func (j journal) Save(ctx context.Context, run external.Run) error {
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), 10*time.Second)
	defer cancel()
	input := pack(run.Input)
	digest := sha256.Sum256(input)
	_, err := j.writer.ExecContext(ctx, `
		INSERT INTO runs (job_id, sha256, input, output, crash, calls)
		SELECT id, $2, $3, $4, $5, $6 FROM jobs WHERE id = $1
		ON CONFLICT DO NOTHING`, j.jobID, digest[:], input, pack(run.Output), run.Crash, run.Calls)
	return err
}

func pack(numbers []float64) []byte {
	packed, _ := binary.Append(nil, binary.LittleEndian, numbers) // it takes any slice of floats
	return packed
}

func unpack(packed []byte) []float64 {
	if len(packed) == 0 {
		return nil
	}
	numbers := make([]float64, len(packed)/8)
	_, _ = binary.Decode(packed, binary.LittleEndian, numbers) // the length fits
	return numbers
}
