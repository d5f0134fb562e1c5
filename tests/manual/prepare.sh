#!/usr/bin/env bash
# What each page's examples take for granted. All start from the case `formulas`, with its client renamed.

curl() {
    command curl --silent --show-error --fail-with-body --noproxy '*' "$@"
}

rows() {
    printf '%s\n' "$@"
}

example_provider() {
    sed s/ines@/ana@/ "$CASE/clients.csv" >clients.csv
    sed s/ines@/ana@/ "$CASE/services.csv" >services.csv
    tarifa catalog apply "$CASE/catalog.yaml"
    if [[ $1 != moving-in ]]; then
        tarifa import clients clients.csv
        tarifa import services services.csv
        tarifa import sessions "$CASE/sessions.csv"
        tarifa import transfers "$CASE/transfers.csv"
    fi
}

invoice_17() {
    tarifa next-number 17
    tarifa close --until 2026-04-01
}

prepare() {
    case $1 in
    tutorial) unset TARIFA_CLOCK && return ;;
    catalog | installing | settings | sell-hourly-servers | move-in) return ;;
    connect-your-platform) return ;;
    esac
    example_provider "$1"
    case $1 in
    agent)
        rows 'effective_from: 2026-03-01' 'meters: {vm: {kind: record, policy: P}}' \
            'policies: ["Policy P { return instance.cpu; }"]' | tarifa catalog apply -
        ;;
    agreements)
        rows 'effective_from: 2026-01-01' 'meters: {upload: {kind: counter}}' | tarifa catalog apply -
        tarifa client group ana@example.com schools
        ;;
    direct-debit | invoices)
        rows 'effective_from: 2026-03-01' 'seller: {name: Us, country: PT}' | tarifa catalog apply -
        invoice_17
        ;;
    backups | formulas | ledger | mistakes | month-end | reports | schema) invoice_17 ;;
    calculator)
        rows 'effective_from: 2026-03-01' 'tariffs: {plus: {monthly: 9}}' \
            'meters: {requests: {kind: counter, price: 1}, objects: {kind: gauge, per: month, price: 1}}' |
            tarifa catalog apply -
        tarifa catalog export | tee now.yaml >draft.yaml
        ;;
    credit | verifying)
        tarifa client group ana@example.com labs
        key=$(tarifa keys create examples --scope admin)
        export key
        [[ $1 == credit ]] || tarifa close --until 2026-04-01
        cp "$CASE/sessions.csv" mine.csv
        cp "$CASE/transfers.csv" traffic.csv
        ;;
    promotions)
        rows 'effective_from: 2026-06-01' 'plans: {small: {kind: metered, price: 10}}' | tarifa catalog apply -
        ;;
    e-invoices)
        rows 'effective_from: 2026-03-01' \
            'seller: {name: Us, country: PT, postcode: 4000, city: Porto, contact: Al, phone: 555, email: us@example.com}' |
            tarifa catalog apply -
        ;;
    events) : >events.jsonl ;;
    moving-in)
        rows number,client,issued_on,amount_due 2026/1042,ana@example.com,2026-03-01,10 >unpaid.csv
        rows client,balance ana@example.com,5 >balances.csv
        rows client,customer ana@example.com,cus_1 >cards.csv
        ;;
    bank | monthly-routine)
        invoice_17
        tee march.xml >statement.xml <"$CASE/../../statements/march.xml"
        rows reference,received_on,amount B-1042,2026-06-01,5 B-1043,2026-06-01,7 B-1044,2026-06-01,45 |
            tarifa import payments -
        ;;
    payments)
        invoice_17
        psql "$DATABASE_URL" -c "SELECT payments.receive(1, 'card', 'pi_3Nx', 91.11, '2026-06-20', now())"
        ;;
    personal-data)
        rows email,name,country leaver@example.com,Leaver,PT | tarifa import clients -
        tarifa client close leaver@example.com
        ;;
    plans)
        local size='kind: vps, vcpus: 2, ram_gb: 4, capacity_gb: 80, disk_type: ssd, tariff: basic, os: debian'
        rows 'effective_from: 2026-06-01' "plans: {medium: {$size, price: 7}, large: {$size, price: 9}}" |
            tarifa catalog apply -
        rows ref,client,kind,city,started_at,plan web,ana@example.com,vps,Porto,2026-06-01,medium |
            tarifa import services -
        ;;
    service-levels) tarifa client group ana@example.com schools ;;
    esac
}
