FROM golang:1.26 AS build
# Lets go fetch the patch release that go.mod asks for, if the image is older.
ENV GOTOOLCHAIN=auto
WORKDIR /src
COPY go.mod go.sum ./
RUN go mod download && go install github.com/google/go-licenses/v2@v2.0.1
COPY . .
ARG VERSION=dev
RUN CGO_ENABLED=0 go build -trimpath -ldflags "-s -w -X main.version=${VERSION}" -o /keybridge ./cmd/keybridge
RUN mkdir -p /rootfs/data /rootfs/tmp && chown 65532:65532 /rootfs/data && chmod 700 /rootfs/data && chmod 1777 /rootfs/tmp
RUN install -D -m 644 -t /rootfs/usr/share/doc/keybridge LICENSE && bash deploy/notices.sh > /rootfs/usr/share/doc/keybridge/NOTICES

FROM scratch
COPY --from=build /rootfs/ /
COPY --from=build /etc/ssl/certs/ca-certificates.crt /etc/ssl/certs/
COPY --from=build /keybridge /usr/local/bin/keybridge
ENV PATH=/usr/local/bin \
    KEYBRIDGE_ADDR=0.0.0.0:8080 \
    KEYBRIDGE_DATA_DIR=/data
USER 65532:65532
VOLUME /data
EXPOSE 8080
HEALTHCHECK --interval=15s --timeout=10s --start-period=60s CMD ["keybridge", "health"]
ENTRYPOINT ["keybridge"]
CMD ["serve"]
