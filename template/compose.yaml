# PostgreSQL for development. Start it with `docker compose up -d`, and set DATABASE_URL as in .env.example.
services:
  postgres:
    image: postgres:17
    environment:
      POSTGRES_USER: app
      POSTGRES_PASSWORD: app
      POSTGRES_DB: app
    ports:
      # The password is no secret, so only this computer may connect.
      - 127.0.0.1:5432:5432
    volumes:
      - postgres:/var/lib/postgresql/data
    healthcheck:
      test: pg_isready --username app --host 127.0.0.1
      interval: 2s
      retries: 30

volumes:
  postgres:
