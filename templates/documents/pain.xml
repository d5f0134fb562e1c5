<?xml version="1.0" encoding="UTF-8"?>
<Document xmlns="urn:iso:std:iso:20022:tech:xsd:pain.008.001.08">
  <CstmrDrctDbtInitn>
    <GrpHdr>
      <MsgId>{{ file.id }}</MsgId>
      <CreDtTm>{{ file.created_at.format("%FT%TZ") }}</CreDtTm>
      <NbOfTxs>{{ debits.len() }}</NbOfTxs>
      <CtrlSum>{{ file.total }}</CtrlSum>
      <InitgPty><Nm>{{ self::sepa_text(file.creditor_name, 70) }}</Nm></InitgPty>
    </GrpHdr>
    <PmtInf>
      <PmtInfId>{{ file.id }}</PmtInfId>
      <PmtMtd>DD</PmtMtd>
      <NbOfTxs>{{ debits.len() }}</NbOfTxs>
      <CtrlSum>{{ file.total }}</CtrlSum>
      <PmtTpInf>
        <SvcLvl><Cd>SEPA</Cd></SvcLvl>
        <LclInstrm><Cd>CORE</Cd></LclInstrm>
        {#- The scheme lets a mandate's first debit be a recurring one too. #}
        <SeqTp>RCUR</SeqTp>
      </PmtTpInf>
      <ReqdColltnDt>{{ file.collect_on }}</ReqdColltnDt>
      <Cdtr><Nm>{{ self::sepa_text(file.creditor_name, 70) }}</Nm></Cdtr>
      <CdtrAcct><Id><IBAN>{{ file.iban }}</IBAN></Id></CdtrAcct>
      <CdtrAgt>
        {%- if let Some(bic) = file.bic %}
        <FinInstnId><BICFI>{{ bic }}</BICFI></FinInstnId>
        {%- else %}
        <FinInstnId><Othr><Id>NOTPROVIDED</Id></Othr></FinInstnId>
        {%- endif %}
      </CdtrAgt>
      <ChrgBr>SLEV</ChrgBr>
      <CdtrSchmeId>
        <Id>
          <PrvtId>
            <Othr>
              <Id>{{ file.creditor_id }}</Id>
              <SchmeNm><Prtry>SEPA</Prtry></SchmeNm>
            </Othr>
          </PrvtId>
        </Id>
      </CdtrSchmeId>
      {%- for debit in debits %}
      <DrctDbtTxInf>
        <PmtId><EndToEndId>{{ debit.id }}</EndToEndId></PmtId>
        <InstdAmt Ccy="EUR">{{ debit.amount }}</InstdAmt>
        <DrctDbtTx>
          <MndtRltdInf>
            <MndtId>{{ debit.mandate }}</MndtId>
            <DtOfSgntr>{{ debit.signed_on }}</DtOfSgntr>
          </MndtRltdInf>
        </DrctDbtTx>
        <DbtrAgt><FinInstnId><Othr><Id>NOTPROVIDED</Id></Othr></FinInstnId></DbtrAgt>
        <Dbtr><Nm>{{ self::sepa_text(debit.holder, 70) }}</Nm></Dbtr>
        <DbtrAcct><Id><IBAN>{{ debit.iban }}</IBAN></Id></DbtrAcct>
        {#- The id is here again for statements that give only the text. #}
        <RmtInf><Ustrd>{{ self::sepa_text(debit.text, 100) }} {{ debit.id }}</Ustrd></RmtInf>
      </DrctDbtTxInf>
      {%- endfor %}
    </PmtInf>
  </CstmrDrctDbtInitn>
</Document>
