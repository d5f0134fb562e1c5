# Tarifa's settings. After a change, check them with `tarifa settings` and restart the server.
# A variable in the environment, such as TARIFA_PUBLIC_URL, wins over a line here. docs/settings.md lists them all.

# Where the private database and unsent mail are kept, or a PostgreSQL database of your own.
#data_dir: /var/lib/tarifa
#database_url: postgres://tarifa:PASSWORD@db.example.com/tarifa?sslmode=verify-full

# Tarifa speaks plain HTTP, to a TLS proxy in front of it.
#listen: 127.0.0.1:8000
#public_url: https://billing.example.com
#trusted_proxies: 127.0.0.1

# Without this, mail goes to a folder and reaches nobody.
#smtp_url: smtps://USER:PASSWORD@mail.example.com

# Without these, clients pay by bank transfer.
#gateway: stripe
#stripe_secret_key: sk_live_KEY
#stripe_notice_secret: whsec_SECRET

# Issue invoices by itself after each period. Otherwise you run `tarifa close`.
#auto_close: on
