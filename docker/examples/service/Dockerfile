ARG BUILDER=elfbundle-builder
FROM ${BUILDER} AS builder
RUN apt-get update && apt-get install -y --no-install-recommends gcc libc6-dev
COPY service.c .
RUN gcc -O2 -o /service service.c
RUN bundle /service /out --user nonroot --strip --max-size 5MB

FROM scratch
COPY --from=builder /out /
USER nonroot
EXPOSE 8080
# There is no shell and no curl here, so the service checks itself.
HEALTHCHECK CMD ["/service", "--check"]
ENTRYPOINT ["/service"]
