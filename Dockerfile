FROM python:3.11-slim AS build
WORKDIR /source
RUN python -m venv /opt/chainplan
COPY . .
RUN /opt/chainplan/bin/pip install --no-cache-dir --constraint constraints.txt .

FROM python:3.11-slim
COPY --from=build /opt/chainplan /opt/chainplan
ENV PATH=/opt/chainplan/bin:$PATH \
    PYTHONUNBUFFERED=1 \
    CHAINPLAN_REQUIRE_KEY=true \
    CHAINPLAN_DATA_DIR=/var/lib/chainplan \
    NUMBA_CACHE_DIR=/var/cache/chainplan
# Numba keeps kernels per CPU model. On another model than the builder's they compile again, so the user owns the cache.
RUN useradd --create-home --uid 10001 chainplan \
    && install -d -o chainplan -g chainplan "$CHAINPLAN_DATA_DIR" "$NUMBA_CACHE_DIR"
USER chainplan
WORKDIR /home/chainplan
RUN chainplan compile
EXPOSE 8000
CMD ["chainplan", "serve", "--host", "0.0.0.0", "--port", "8000"]
