texts:
  en:
    plans:
      small: {title: Small, description: For a website or a small database.}
      medium: {title: Medium, description: For a busy shop or a team’s tools.}
      large: {title: Large, description: For production databases and build servers.}
      small-yearly: {title: "Small, yearly", description: Twelve months for the price of ten.}
      cloud-2: {title: Cloud 2, description: Pay only for the hours that you keep it.}
      cloud-4: {title: Cloud 4, description: "Twice the size, also by the hour."}
      spot-8: {title: Spot 8, description: Spare capacity for work that can wait.}
      metal: {title: Dedicated, description: A whole machine to yourself.}
    addons:
      backup: {title: Backups, description: "A copy each night, kept for a week."}
      ipv4: {title: IPv4 address}
    traffic_pools:
      cloud: {title: Cloud}
    disk_types:
      hdd: {title: Hard disk, description: For archives and backups.}
      nvme: {title: NVMe, description: For databases and systems.}
    tariffs:
      basic: {title: Basic}
      plus: {title: Plus}
      cloud: {title: Cloud}
    gpus:
      t4: {title: T4}
      a100: {title: A100}
    operating_systems:
      debian: {title: Debian}
      windows: {title: Windows}
    backends:
      python: {title: Python}
      node: {title: Node.js}
      java: {title: Java}
    meters:
      objects: {title: Object storage, description: Measured once a day.}
      requests: {title: API requests}
      batch_job: {title: Batch jobs, description: A fifth less at weekends.}
      bandwidth: {title: Reserved bandwidth}
    service_classes:
      assured: {title: Assured, description: Money back if your service is down.}
  pt:
    plans:
      small: {title: Pequeno, description: Para um site ou uma pequena base de dados.}
      medium: {title: Médio, description: Para uma loja movimentada ou as ferramentas de uma equipa.}
      large: {title: Grande, description: Para bases de dados de produção e servidores de compilação.}
      small-yearly: {title: "Pequeno, anual", description: Doze meses pelo preço de dez.}
      cloud-2: {description: Pague apenas as horas em que o mantém.}
      cloud-4: {description: "O dobro do tamanho, também à hora."}
      spot-8: {description: Capacidade livre para trabalho que pode esperar.}
      metal: {title: Dedicado, description: Uma máquina inteira só para si.}
    addons:
      backup: {title: Cópias de segurança, description: "Uma cópia por noite, guardada durante uma semana."}
      ipv4: {title: Endereço IPv4}
    disk_types:
      hdd: {title: Disco rígido, description: Para arquivos e cópias de segurança.}
      nvme: {description: Para bases de dados e sistemas.}
    tariffs:
      basic: {title: Básico}
    meters:
      objects: {title: Armazenamento de objetos, description: Medido uma vez por dia.}
      requests: {title: Pedidos à API}
      batch_job: {title: Tarefas em lote, description: Menos um quinto ao fim de semana.}
      bandwidth: {title: Largura de banda reservada}
    service_classes:
      assured: {title: Garantido, description: Devolvemos dinheiro se o seu serviço falhar.}
  de:
    plans:
      small: {title: Klein, description: Für eine Website oder eine kleine Datenbank.}
      medium: {title: Mittel, description: Für einen gut besuchten Shop oder die Werkzeuge eines Teams.}
      large: {title: Groß, description: Für produktive Datenbanken und Build-Server.}
      small-yearly: {title: "Klein, jährlich", description: Zwölf Monate zum Preis von zehn.}
      cloud-2: {description: "Sie zahlen nur die Stunden, in denen Sie ihn behalten."}
      cloud-4: {description: "Doppelt so groß, ebenfalls stündlich."}
      spot-8: {description: "Freie Kapazität für Arbeit, die warten kann."}
      metal: {title: Dediziert, description: Eine ganze Maschine für Sie allein.}
    addons:
      backup: {title: Sicherungen, description: "Jede Nacht eine Kopie, eine Woche aufbewahrt."}
      ipv4: {title: IPv4-Adresse}
    disk_types:
      hdd: {title: Festplatte, description: Für Archive und Sicherungen.}
      nvme: {description: Für Datenbanken und Systeme.}
    tariffs:
      basic: {title: Basis}
    meters:
      objects: {title: Objektspeicher, description: Einmal täglich gemessen.}
      requests: {title: API-Anfragen}
      batch_job: {title: Batch-Jobs, description: Am Wochenende ein Fünftel günstiger.}
      bandwidth: {title: Reservierte Bandbreite}
    service_classes:
      assured: {title: Garantiert, description: "Geld zurück, wenn Ihr Dienst ausfällt."}
