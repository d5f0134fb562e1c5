{%- macro amount(name, value) -%}
<cbc:{{ name }} currencyID="{{ invoice.currency }}">{{ self.signed(value) }}</cbc:{{ name }}>
{%- endmacro -%}

{%- macro party(party, is_seller) -%}
<cac:Party>
      {%- if is_seller && is_outside_scope %}
      <cac:PartyIdentification>
        <cbc:ID>{{ party.vat_id.as_deref().unwrap_or(party.name.as_str()) }}</cbc:ID>
      </cac:PartyIdentification>
      {%- endif %}
      <cac:PostalAddress>
        {%- if let Some(address) = party.address %}
        <cbc:StreetName>{{ address.replace('\n', ", ") }}</cbc:StreetName>
        {%- endif %}
        <cac:Country>
          <cbc:IdentificationCode>{{ self.country(party) }}</cbc:IdentificationCode>
        </cac:Country>
      </cac:PostalAddress>
      {%- if let Some(vat_id) = self.vat_id(party) %}
      <cac:PartyTaxScheme>
        <cbc:CompanyID>{{ vat_id }}</cbc:CompanyID>
        <cac:TaxScheme><cbc:ID>VAT</cbc:ID></cac:TaxScheme>
      </cac:PartyTaxScheme>
      {%- endif %}
      <cac:PartyLegalEntity>
        <cbc:RegistrationName>{{ party.name }}</cbc:RegistrationName>
      </cac:PartyLegalEntity>
      {%- if let Some(email) = party.email %}
      <cac:Contact>
        <cbc:ElectronicMail>{{ email }}</cbc:ElectronicMail>
      </cac:Contact>
      {%- endif %}
    </cac:Party>
{%- endmacro -%}

<?xml version="1.0" encoding="UTF-8"?>
<{{ root }} xmlns="urn:oasis:names:specification:ubl:schema:xsd:{{ root }}-2"
    xmlns:cac="urn:oasis:names:specification:ubl:schema:xsd:CommonAggregateComponents-2"
    xmlns:cbc="urn:oasis:names:specification:ubl:schema:xsd:CommonBasicComponents-2">
  <cbc:CustomizationID>urn:cen.eu:en16931:2017</cbc:CustomizationID>
  <cbc:ID>{{ invoice.number }}</cbc:ID>
  <cbc:IssueDate>{{ invoice.issued_on }}</cbc:IssueDate>
  {%- if invoice.is_credit_note() %}
  <cbc:CreditNoteTypeCode>381</cbc:CreditNoteTypeCode>
  {%- else %}
  <cbc:DueDate>{{ invoice.due_on }}</cbc:DueDate>
  <cbc:InvoiceTypeCode>380</cbc:InvoiceTypeCode>
  {%- endif %}
  <cbc:DocumentCurrencyCode>{{ invoice.currency }}</cbc:DocumentCurrencyCode>
  {%- for number in corrected %}
  <cac:BillingReference>
    <cac:InvoiceDocumentReference><cbc:ID>{{ number }}</cbc:ID></cac:InvoiceDocumentReference>
  </cac:BillingReference>
  {%- endfor %}
  <cac:AccountingSupplierParty>
    {{ party(seller, true) }}
  </cac:AccountingSupplierParty>
  <cac:AccountingCustomerParty>
    {{ party(&document.buyer, false) }}
  </cac:AccountingCustomerParty>
  {%- if let Some(iban) = invoice.seller_iban %}
  {%- if !invoice.is_credit_note() %}
  <cac:PaymentMeans>
    <cbc:PaymentMeansCode>30</cbc:PaymentMeansCode>
    <cbc:PaymentID>{{ invoice.number }}</cbc:PaymentID>
    <cac:PayeeFinancialAccount><cbc:ID>{{ iban }}</cbc:ID></cac:PayeeFinancialAccount>
  </cac:PaymentMeans>
  {%- endif %}
  {%- endif %}
  <cac:PaymentTerms>
    <cbc:Note>{{ document.payment_terms() }}</cbc:Note>
  </cac:PaymentTerms>
  <cac:TaxTotal>
    {{ amount("TaxAmount", &invoice.tax) }}
    {%- for tax in document.taxes %}
    <cac:TaxSubtotal>
      {{ amount("TaxableAmount", &tax.base) }}
      {{ amount("TaxAmount", &tax.tax) }}
      <cac:TaxCategory>
        <cbc:ID>{{ tax.vat_category }}</cbc:ID>
        {%- if !is_outside_scope %}
        <cbc:Percent>{{ tax.vat_percent }}</cbc:Percent>
        {%- endif %}
        {%- if tax.vat_category == "AE" %}
        <cbc:TaxExemptionReasonCode>VATEX-EU-AE</cbc:TaxExemptionReasonCode>
        <cbc:TaxExemptionReason>Reverse charge</cbc:TaxExemptionReason>
        {%- else if is_outside_scope %}
        <cbc:TaxExemptionReasonCode>VATEX-EU-O</cbc:TaxExemptionReasonCode>
        <cbc:TaxExemptionReason>Not subject to VAT</cbc:TaxExemptionReason>
        {%- endif %}
        <cac:TaxScheme><cbc:ID>VAT</cbc:ID></cac:TaxScheme>
      </cac:TaxCategory>
    </cac:TaxSubtotal>
    {%- endfor %}
  </cac:TaxTotal>
  <cac:LegalMonetaryTotal>
    {{ amount("LineExtensionAmount", &invoice.subtotal) }}
    {{ amount("TaxExclusiveAmount", &invoice.subtotal) }}
    {{ amount("TaxInclusiveAmount", &invoice.total) }}
    {{ amount("PrepaidAmount", &document.prepaid) }}
    {{ amount("PayableAmount", &document.payable) }}
  </cac:LegalMonetaryTotal>
  {%- for line in document.lines %}
  <cac:{{ root }}Line>
    <cbc:ID>{{ loop.index }}</cbc:ID>
    {%- if invoice.is_credit_note() %}
    <cbc:CreditedQuantity unitCode="{{ self.unit_code(line) }}">{{ self.quantity(line) }}</cbc:CreditedQuantity>
    {%- else %}
    <cbc:InvoicedQuantity unitCode="{{ self.unit_code(line) }}">{{ self.quantity(line) }}</cbc:InvoicedQuantity>
    {%- endif %}
    {{ amount("LineExtensionAmount", &line.amount) }}
    <cac:InvoicePeriod>
      <cbc:StartDate>{{ line.period_start }}</cbc:StartDate>
      <cbc:EndDate>{{ self.last_day(line) }}</cbc:EndDate>
    </cac:InvoicePeriod>
    <cac:Item>
      <cbc:Description>{{ line.working }}</cbc:Description>
      <cbc:Name>{% if let Some(service) = line.service %}{{ service }}: {% endif %}{{ line.description }}</cbc:Name>
      <cac:ClassifiedTaxCategory>
        <cbc:ID>{{ line.vat_category }}</cbc:ID>
        {%- if !is_outside_scope %}
        {%- if let Some(percent) = line.vat_percent %}
        <cbc:Percent>{{ percent }}</cbc:Percent>
        {%- endif %}
        {%- endif %}
        <cac:TaxScheme><cbc:ID>VAT</cbc:ID></cac:TaxScheme>
      </cac:ClassifiedTaxCategory>
    </cac:Item>
    <cac:Price>
      <cbc:PriceAmount currencyID="{{ invoice.currency }}">{{ line.unit_price }}</cbc:PriceAmount>
    </cac:Price>
  </cac:{{ root }}Line>
  {%- endfor %}
</{{ root }}>

