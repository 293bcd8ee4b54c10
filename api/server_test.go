package api_test

import (
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"io"
	"log/slog"
	"net/http"
	"net/http/httptest"
	"strings"
	"sync"
	"testing"

	"github.com/getkin/kin-openapi/openapi3"
	"github.com/getkin/kin-openapi/openapi3filter"
	"github.com/getkin/kin-openapi/routers"
	"github.com/getkin/kin-openapi/routers/legacy"
	"github.com/prometheus/client_golang/prometheus"

	"github.com/pfbound/pfbound"
	"github.com/pfbound/pfbound/api"
	"github.com/pfbound/pfbound/internal/service/job"
	"github.com/pfbound/pfbound/internal/service/store"
	"github.com/pfbound/pfbound/internal/service/store/storetest"
)

func loadSpec() (*openapi3.T, error) {
	return openapi3.NewLoader().LoadFromData([]byte(pfbound.OpenAPI))
}

// contract routes requests to a stricter copy of the specification, in which a
// reply may have no field that is not described.
var contract = sync.OnceValues(func() (routers.Router, error) {
	spec, err := loadSpec()
	if err != nil {
		return nil, err
	}
	spec.Servers = nil
	for _, schema := range spec.Components.Schemas {
		if len(schema.Value.Properties) > 0 {
			schema.Value.AdditionalProperties.Has = new(false)
		}
	}
	return legacy.NewRouter(spec)
})

// client talks to a real server, and holds every exchange against openapi.yaml.
type client struct {
	*testing.T
	url     string
	handler http.Handler
	db      *store.Store
}

func serve(t *testing.T, config store.Config, workers int) client {
	t.Helper()
	return serveWith(t, config, job.Config{Workers: workers}, api.Config{})
}

func serveWith(t *testing.T, database store.Config, jobConfig job.Config, config api.Config) client {
	t.Helper()
	db := storetest.Open(t, database)
	config.Logger = cmp.Or(config.Logger, slog.New(slog.NewTextHandler(t.Output(), &slog.HandlerOptions{Level: slog.LevelWarn})))
	config.Metrics = prometheus.NewRegistry()
	jobConfig.Logger, jobConfig.Metrics = config.Logger, config.Metrics
	jobs, err := job.Start(t.Context(), db, jobConfig)
	if err != nil {
		t.Fatal(err)
	}
	server := httptest.NewServer(api.New(jobs, db, config))
	t.Cleanup(func() {
		if err := jobs.Stop(context.WithoutCancel(t.Context())); err != nil {
			t.Error(err)
		}
		server.Close()
	})
	return client{t, server.URL, server.Config.Handler, db}
}

type reply struct {
	header http.Header
	body   []byte
}

// call makes a request with the given header names and values, and expects a status.
func (c client) call(status int, method, path, body string, headers ...string) reply {
	c.Helper()
	request, err := http.NewRequestWithContext(c.Context(), method, c.url+path, strings.NewReader(body))
	if err != nil {
		c.Fatal(err)
	}
	request.Header.Set("Content-Type", "application/json")
	for i := 0; i < len(headers); i += 2 {
		request.Header.Set(headers[i], headers[i+1])
	}
	request.Host = cmp.Or(request.Header.Get("Host"), request.Host)
	response, err := http.DefaultClient.Do(request)
	if err != nil {
		c.Fatal(err)
	}
	defer response.Body.Close()
	text, err := io.ReadAll(response.Body)
	if err != nil || response.StatusCode != status {
		c.Fatalf("%s %s: got %d %.500s (%v), want %d", method, path, response.StatusCode, text, err, status)
	}
	request.Body = io.NopCloser(strings.NewReader(body))
	c.checkContract(request, response, text)
	return reply{response.Header, text}
}

func (c client) checkContract(request *http.Request, response *http.Response, body []byte) {
	c.Helper()
	router, err := contract()
	if err != nil {
		c.Fatal(err)
	}
	escaped := request.Clone(c.Context())
	escaped.URL.Path, escaped.URL.RawPath = request.URL.EscapedPath(), "" // an escaped slash does not end a parameter
	route, parameters, err := router.FindRoute(escaped)
	if err != nil {
		if response.StatusCode != http.StatusNotFound && response.StatusCode != http.StatusMethodNotAllowed && request.Method != http.MethodOptions {
			c.Errorf("%s %s is served but not described", request.Method, request.URL.Path)
		}
		return
	}
	options := &openapi3filter.Options{IncludeResponseStatus: true, SkipSettingDefaults: true, AuthenticationFunc: openapi3filter.NoopAuthenticationFunc}
	input := &openapi3filter.RequestValidationInput{Request: request, PathParams: parameters, Route: route, Options: options}
	if response.StatusCode < 300 && request.Header.Get("Content-Type") == "application/json" {
		if err := openapi3filter.ValidateRequest(c.Context(), input); err != nil {
			c.Errorf("an accepted request breaks the contract: %v", err)
		}
	}
	if err := openapi3filter.ValidateResponse(c.Context(), &openapi3filter.ResponseValidationInput{
		RequestValidationInput: input, Status: response.StatusCode, Header: response.Header,
		Body: io.NopCloser(bytes.NewReader(body)), Options: options,
	}); err != nil {
		c.Errorf("the reply breaks the contract: %v", err)
	}
}

func decode[T any](t testing.TB, text []byte) (value T) {
	t.Helper()
	if err := json.Unmarshal(text, &value); err != nil {
		t.Fatal(err)
	}
	return value
}

func (c client) job(status int, method, path, body string, headers ...string) store.Job {
	c.Helper()
	return decode[store.Job](c, c.call(status, method, path, body, headers...).body)
}
