services:
  postgres:
    build:
      context: ..
      dockerfile: docker/Dockerfile
    image: pgimpute
    environment:
      POSTGRES_PASSWORD: ${PGPASSWORD:?set PGPASSWORD to the password that the server should get}
    ports:
      - "127.0.0.1:${PGPORT:-5432}:5432"
    volumes:
      - data:/var/lib/postgresql/data

volumes:
  data:
