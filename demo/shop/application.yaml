server:
  port: ${PORT:3000}

database:
  # Empty means PGlite, in memory.
  url: ${DATABASE_URL:}

# Prices, in cents.
catalogue:
  tea: 450
  mug: 1200
  kettle: 6500

payments:
  cardLimitCents: 50000

# Each entry becomes a Carrier. Add one here, and orders can name it.
carriers:
  post: { baseCents: 400, perItemCents: 50 }
  courier: { baseCents: 1500, perItemCents: 0 }
