{%- macro amount(name, value) -%}
<cbc:{{ name }} currencyID="{{ invoice.currency }}">{{ self.signed(value) }}</cbc:{{ name }}>
{%- endmacro -%}

{%- macro party(party, is_seller) -%}
<cac:Party>
      {%- if let Some((scheme, id)) = self.endpoint(party) %}
      <cbc:EndpointID schemeID="{{ scheme }}">{{ id }}</cbc:EndpointID>
      {%- endif %}
      {%- if let (Some(debit), true) = (document.debit.as_ref(), is_seller) %}
      <cac:PartyIdentification><cbc:ID schemeID="SEPA">{{ debit.creditor_id }}</cbc:ID></cac:PartyIdentification>
      {%- endif %}
      {%- if is_seller && is_outside_scope %}
      <cac:PartyIdentification>
        <cbc:ID>{{ party.vat_id.as_deref().unwrap_or(party.name.as_str()) }}</cbc:ID>
      </cac:PartyIdentification>
      {%- else if !is_seller && !self.is_plain() %}
      {%- if let Some(number) = invoice.client_number %}
      <cac:PartyIdentification><cbc:ID>{{ number }}</cbc:ID></cac:PartyIdentification>
      {%- endif %}
      {%- endif %}
      <cac:PostalAddress>
        {%- if let Some(street) = self.street(party) %}
        <cbc:StreetName>{{ street }}</cbc:StreetName>
        {%- endif %}
        {%- if let Some(city) = party.parts.city %}
        <cbc:CityName>{{ city }}</cbc:CityName>
        {%- endif %}
        {%- if let Some(postcode) = party.parts.postcode %}
        <cbc:PostalZone>{{ postcode }}</cbc:PostalZone>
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
        {%- if is_seller %}
        {%- if let Some(contact) = document.letterhead.contact %}
        <cbc:Name>{{ contact }}</cbc:Name>
        {%- endif %}
        {%- if let Some(phone) = document.letterhead.phone %}
        <cbc:Telephone>{{ phone }}</cbc:Telephone>
        {%- endif %}
        {%- endif %}
        <cbc:ElectronicMail>{{ email }}</cbc:ElectronicMail>
      </cac:Contact>
      {%- endif %}
    </cac:Party>
{%- endmacro -%}

<?xml version="1.0" encoding="UTF-8"?>
<{{ root }} xmlns="urn:oasis:names:specification:ubl:schema:xsd:{{ root }}-2"
    xmlns:cac="urn:oasis:names:specification:ubl:schema:xsd:CommonAggregateComponents-2"
    xmlns:cbc="urn:oasis:names:specification:ubl:schema:xsd:CommonBasicComponents-2">
  <cbc:CustomizationID>urn:cen.eu:en16931:2017{{ self.customization() }}</cbc:CustomizationID>
  {%- if !self.is_plain() %}
  <cbc:ProfileID>urn:fdc:peppol.eu:2017:poacc:billing:01:1.0</cbc:ProfileID>
  {%- endif %}
  <cbc:ID>{{ invoice.number }}</cbc:ID>
  <cbc:IssueDate>{{ invoice.issued_on }}</cbc:IssueDate>
  {%- if invoice.is_credit_note() %}
  <cbc:CreditNoteTypeCode>381</cbc:CreditNoteTypeCode>
  {%- else %}
  <cbc:DueDate>{{ invoice.due_on }}</cbc:DueDate>
  <cbc:InvoiceTypeCode>380</cbc:InvoiceTypeCode>
  {%- endif %}
  {%- if !self.is_plain() && !self.note().is_empty() %}
  <cbc:Note>{{ self.note() }}</cbc:Note>
  {%- endif %}
  <cbc:DocumentCurrencyCode>{{ invoice.currency }}</cbc:DocumentCurrencyCode>
  {%- if let Some(reference) = invoice.buyer_reference %}
  <cbc:BuyerReference>{{ reference }}</cbc:BuyerReference>
  {%- endif %}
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
  {%- if let Some(debit) = document.debit %}
  <cac:PaymentMeans>
    <cbc:PaymentMeansCode>59</cbc:PaymentMeansCode>
    <cbc:PaymentID>{{ invoice.number }}</cbc:PaymentID>
    <cac:PaymentMandate>
      <cbc:ID>{{ debit.mandate }}</cbc:ID>
      <cac:PayerFinancialAccount><cbc:ID>{{ debit.iban }}</cbc:ID></cac:PayerFinancialAccount>
    </cac:PaymentMandate>
  </cac:PaymentMeans>
  {%- else if let (Some(iban), false) = (invoice.seller_iban.as_ref(), invoice.is_credit_note()) %}
  <cac:PaymentMeans>
    <cbc:PaymentMeansCode>30</cbc:PaymentMeansCode>
    <cbc:PaymentID>{{ invoice.number }}</cbc:PaymentID>
    <cac:PayeeFinancialAccount><cbc:ID>{{ iban }}</cbc:ID>
      {%- if let Some(bic) = document.letterhead.bic %}
      <cac:FinancialInstitutionBranch><cbc:ID>{{ bic }}</cbc:ID></cac:FinancialInstitutionBranch>
    {% endif -%}
    </cac:PayeeFinancialAccount>
  </cac:PaymentMeans>
  {%- else if !self.is_plain() %}
  {#- A profile needs one even where there is nothing to transfer. The code 1 leaves it open. #}
  <cac:PaymentMeans>
    <cbc:PaymentMeansCode>1</cbc:PaymentMeansCode>
  </cac:PaymentMeans>
  {%- endif %}
  <cac:PaymentTerms>
    <cbc:Note>{{ self.payment_terms() }}</cbc:Note>
  </cac:PaymentTerms>
  <cac:TaxTotal>
    {{ amount("TaxAmount", &invoice.tax) }}
    {%- for tax in document.taxes %}
    <cac:TaxSubtotal>
      {{ amount("TaxableAmount", &tax.base) }}
      {{ amount("TaxAmount", &tax.tax) }}
      <cac:TaxCategory>
        <cbc:ID>{{ tax.vat_category }}</cbc:ID>
        {%- if !is_outside_scope || !self.is_plain() %}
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
  {%- let (quantity, unit, price) = self.measure(line) %}
  {%- let said = self.worded(line) %}
  <cac:{{ root }}Line>
    <cbc:ID>{{ loop.index }}</cbc:ID>
    {%- if invoice.is_credit_note() %}
    <cbc:CreditedQuantity unitCode="{{ unit }}">{{ quantity }}</cbc:CreditedQuantity>
    {%- else %}
    <cbc:InvoicedQuantity unitCode="{{ unit }}">{{ quantity }}</cbc:InvoicedQuantity>
    {%- endif %}
    {{ amount("LineExtensionAmount", &line.amount) }}
    <cac:InvoicePeriod>
      <cbc:StartDate>{{ line.period_start }}</cbc:StartDate>
      <cbc:EndDate>{{ self.last_day(line) }}</cbc:EndDate>
    </cac:InvoicePeriod>
    <cac:Item>
      <cbc:Description>{{ said.working }}</cbc:Description>
      <cbc:Name>{% if let Some(service) = line.service %}{{ service }}: {% endif %}{{ said.description }}</cbc:Name>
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
      <cbc:PriceAmount currencyID="{{ invoice.currency }}">{{ price }}</cbc:PriceAmount>
    </cac:Price>
  </cac:{{ root }}Line>
  {%- endfor %}
</{{ root }}>

