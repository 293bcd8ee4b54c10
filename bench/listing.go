//go:build linux

package main

import (
	"context"
	"fmt"
	"net/http"
	"strings"
	"time"

	"github.com/jackc/pgx/v5"

	"github.com/pfbound/pfbound/internal/service/rig"
	"github.com/pfbound/pfbound/internal/service/store"
)

// The oldest hundred jobs have failed, and the next hundred are another owner's, so that
// a query without its index would have to pass all the others.
const fill = `
	INSERT INTO jobs (id, owner, name, state, phase, created_at, started_at, finished_at)
	SELECT '01900000-0000-7000-8000-' || lpad(i::text, 12, '0'), CASE WHEN i BETWEEN 101 AND 200 THEN 'rare' ELSE 'portal' END, 'Tie rod',
		CASE WHEN i <= 100 THEN 'failed' ELSE 'succeeded' END, 'done', i, i, i
	FROM generate_series(1, %d) AS i;
	ANALYZE jobs`

// listing asks a small and a large database in turn, and reports the page on which the large one does worst.
func (d *deployment) listing(ctx context.Context) ([]row, error) {
	const few, many, samples, pageSize = 1000, 100_000, 300, 50
	var clients [2]rig.Client
	for i, count := range []int{few, many} {
		var err error
		if clients[i], err = d.stocked(ctx, count); err != nil {
			return nil, err
		}
	}
	var worst row
	for _, page := range []struct{ name, query, secret string }{
		{"the first page", "", "p"},
		{"a late page", "?cursor=01900000-0000-7000-8000-000000000500", "p"},
		{"a rare state", "?state=failed", "p"},
		{"a rare owner", "", "r"},
	} {
		var seconds [2][]float64
		for i := range 2 * samples {
			var reply struct{ Jobs []store.Job }
			started := time.Now()
			if _, err := clients[i%2].Call(ctx, http.MethodGet, "/jobs"+page.query, nil, &reply, "Authorization", "Bearer "+page.secret); err != nil {
				return nil, err
			}
			if seconds[i%2] = append(seconds[i%2], time.Since(started).Seconds()); len(reply.Jobs) != pageSize {
				return nil, fmt.Errorf("%s has %d jobs", page.name, len(reply.Jobs))
			}
		}
		if small, large := quantile(seconds[0], 0.5), quantile(seconds[1], 0.5); large/small > worst.ratio {
			// The target leaves room for the noise of the measurement.
			worst = row{fmt.Sprintf("Service: listing among %d jobs, %s", many, page.name), milliseconds(large), fmt.Sprintf("among %d: %s", few, milliseconds(small)), large / small, 1.2, true}
		}
	}
	return []row{worst}, nil
}

// stocked returns a server on a new database that has so many ended jobs.
func (d *deployment) stocked(ctx context.Context, count int) (rig.Client, error) {
	name := fmt.Sprint("jobs", count)
	if err := execute(ctx, d.postgres.URL, "CREATE DATABASE "+name); err != nil {
		return "", err
	}
	database := strings.Replace(d.postgres.URL, "/postgres?", "/"+name+"?", 1)
	client, err := d.start(ctx, database, "serve", "--workers", "0", "--token", "portal=p", "--token", "rare=r")
	if err != nil {
		return "", err
	}
	return client, execute(ctx, database, fmt.Sprintf(fill, count))
}

func execute(ctx context.Context, database, statements string) error {
	conn, err := pgx.Connect(ctx, database)
	if err != nil {
		return err
	}
	defer conn.Close(ctx)
	_, err = conn.Exec(ctx, statements)
	return err
}
