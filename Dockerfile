FROM golang:1.26 AS build
WORKDIR /src
COPY go.mod go.sum ./
RUN go mod download
COPY . .
# .ci/run finds this line, and runs it.
RUN CGO_ENABLED=0 go build -buildvcs=false -ldflags=-s -o out/pfbound ./cmd/pfbound
RUN mkdir -p /folders/data /folders/tmp

FROM scratch
# The certificates are for a database or a model server behind TLS, and /tmp is for uploads.
COPY --from=build /etc/ssl/certs/ca-certificates.crt /etc/ssl/certs/
COPY --from=build --chown=65532:65532 /folders/ /
COPY --from=build /src/out/pfbound /pfbound
USER 65532:65532
# That is not loopback, so the server starts only with tokens or --allow-unauthenticated.
ENV PFBOUND_LISTEN=:8080 PFBOUND_DATA=/data
VOLUME /data
EXPOSE 8080
ENTRYPOINT ["/pfbound"]
CMD ["serve"]
