FROM debian:13-slim AS builder
RUN apt-get update && apt-get install -y --no-install-recommends gcc libc6-dev
COPY service.c .
RUN gcc -O2 -o /service service.c
RUN --mount=from=elfbundle,target=/elfbundle /elfbundle/bundle /service /out \
      --user 65532 --expose 8080 --strip --max-size 5MB --test

FROM scratch
COPY --from=builder /out /
# nonroot, by its number, which Kubernetes' runAsNonRoot can check.
USER 65532:65532
EXPOSE 8080
# There is no shell and no curl here, so the service checks itself.
HEALTHCHECK --start-period=30s --start-interval=1s CMD ["/service", "--check"]
ENTRYPOINT ["/service"]
